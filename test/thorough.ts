/** A few long tests run only with `PICKET_THOROUGH=1`, as they do in CI, so that `npm test` stays quick. */
export const THOROUGH = process.env.PICKET_THOROUGH === '1';
