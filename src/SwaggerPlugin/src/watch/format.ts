export const formatBytes = (bytes: number) => `${bytes.toLocaleString("en")} B`;
