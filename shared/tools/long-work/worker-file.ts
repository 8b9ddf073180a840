// Where the thread for long work starts when the project runs from source. The build puts its bundle's path here.
export const WORKER_FILE: URL | string = new URL('./worker-from-source.mjs', import.meta.url);
