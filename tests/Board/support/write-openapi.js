import { writeFile } from "node:fs/promises";
import { DOCUMENTS, inRepository, startBoard } from "./board.js";

const board = await startBoard();
try {
  for (const [path, file] of DOCUMENTS) await writeFile(inRepository(path), await board.document(file));
} finally {
  await board.stop();
}
