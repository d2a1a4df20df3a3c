/** Past any of these the answer is a refusal that names the limit. */
export const LIMITS = {
  uploadBytes: 256 * 1024 * 1024,
  sensorsPerInstance: 2_000_000,
  instancesPerRun: 1_000_000,
  sensorsPerSweep: 100_000_000,
  probes: 64,
  timeLimit: 3600,
  barrierVertices: 100_000,
  barrierLines: 1000,
  coverage: 8,
  unitName: 40,
  /** The width of a site on the globe. At this width its plane stretches distances by 2.6e-4. */
  siteMetres: 500_000,
  /** The size of a coordinate in the plane, so that squares of distances can be computed. */
  coordinate: 1e100,
} as const;
