export function preferredCacheFolder(): string;
