import { type Client, createClient, type Snapshot, StatusError } from "@twinwire/client";
import { useSnapshot } from "@twinwire/client/react";

const client: Client = createClient("/api", { timeoutMs: 1000 });

export const useTitles = (): Snapshot<string[]> => useSnapshot<string[]>(client, "titles");
export const statusOf = (error: unknown): number => (error instanceof StatusError ? error.status : 0);

// @ts-expect-error: this would pass if the declarations were not found, and everything were `any`.
createClient("/api", { timeoutMs: "soon" });
