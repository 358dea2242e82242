/** Whether text takes at most `limit` bytes as UTF-8. Most text is short enough to tell without encoding it. */
export function fitsIn(limit: number, content: string | Uint8Array): boolean {
  if (content.length * 3 <= limit) return true;
  return (typeof content === "string" ? new Blob([content]).size : content.length) <= limit;
}
