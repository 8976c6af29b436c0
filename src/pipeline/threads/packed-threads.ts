/** The code of every thread, with the libraries that it uses, as one script. `scripts/bundle.js` fills it in. */
export const PACKED_THREADS: string = '';
