// The Socket.IO server, set up as its own performance guide advises: WebSocket only, no compression, the native add-on for
// masking, and the handshake's request let go. The list is that of Work/Board.cs.
import { createServer } from "node:http";
import { Server } from "socket.io";

const rows = Array.from({ length: 200 }, (_, id) => ({
  id,
  title: `Task number ${id} on the list`,
  done: id % 3 === 0,
  owner: `user${id % 7}`,
  version: 0,
}));

const http = createServer((_, response) => {
  globalThis.gc();
  response.end();
});
const io = new Server(http, { transports: ["websocket"], perMessageDeflate: false, serveClient: false });

function echo(note, reply) {
  reply(note);
}

function announce(note, reply) {
  io.emit("push", note);
  reply(note);
}

function change(note, reply) {
  rows[note.seq % rows.length].version = note.seq;
  io.emit("push", rows);
  reply(note);
}

io.on("connection", (socket) => {
  socket.conn.request = null;
  socket.on("echo", echo).on("announce", announce).on("rows", change);
});

http.listen(Number(process.argv[2]), "127.0.0.1");

// The input closes when the driver ends, however it ends.
process.stdin.on("end", () => process.exit()).resume();
