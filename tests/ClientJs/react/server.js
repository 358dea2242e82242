import { renderToString } from "react-dom/server.browser";
import { app } from "./app.jsx";

export const render = (client, watchers) => renderToString(app(client, watchers));
