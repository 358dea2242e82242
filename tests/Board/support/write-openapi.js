import { writeFile } from "node:fs/promises";
import { inRepository, startBoard } from "./board.js";

const board = await startBoard();
try {
  await writeFile(inRepository("openapi/board.json"), await board.document());
} finally {
  await board.stop();
}
