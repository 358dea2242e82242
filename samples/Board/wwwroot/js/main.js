import { handleAdding } from "./add-form.js";
import { handleExporting } from "./export.js";
import { createNoteEditor } from "./note-editor.js";
import { announceArrivals, joinRoom, showWhoIsOnline } from "./presence.js";
import { logRequest } from "./request-log.js";
import { showConnection, showStats } from "./status.js";
import { showTasks } from "./task-list.js";

// The gateway serves this client itself, as api/twinwire.js.
const client = Twinwire.createClient(new URL("api", document.baseURI).href, { onResponse: logRequest });

showConnection(client);
showStats(client);
showTasks(client, createNoteEditor(client));
handleAdding(client);
showWhoIsOnline(client);
announceArrivals(client);
joinRoom(client);
handleExporting(client);
