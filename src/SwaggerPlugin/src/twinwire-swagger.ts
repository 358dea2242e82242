// The page loads this with `defer`, so it runs after Swagger UI's scripts and before the page starts them.
import { createPlugin } from "./plugin.js";

declare const SwaggerUIBundle: { presets: { apis: unknown } };

const script = document.currentScript as HTMLScriptElement;
const prefixes: string[] = JSON.parse(script.dataset.prefixes ?? "[]");

// Swashbuckle's own list of plugins goes through eval, which would break the page under a content security policy.
const { presets } = SwaggerUIBundle;
presets.apis = [presets.apis, createPlugin(prefixes.map((prefix) => new URL(prefix, script.src).href))];
