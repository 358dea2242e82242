/** Whether a value is an object of named members, as opposed to an array, bytes, a date and the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return {}.toString.call(value) === "[object Object]";
}
