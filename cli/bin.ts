#!/usr/bin/env node
// The installed command. Scripts call `solve` once per file, so it is bundled into this one CommonJS file, which
// starts sooner than the ES modules that hold the other commands, and the report that --out needs.
if (process.argv[2] === 'solve' && !process.argv.some((arg) => /^--out(?:=|$)/.test(arg))) {
  Promise.all([import('./program.js'), import('./commands/solve.js')]).then(([{ start }, { register }]) =>
    start([register]),
  );
} else import('./main.js');
