// `npm run bench` runs every benchmark; `npm run bench -- gaps ordered` runs those named; `--tiny` only tries them.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';

const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.ts') && !['main.ts', 'size.ts'].includes(file))
  .map((file) => file.slice(0, -3));
if (process.argv.includes('--tiny')) process.env.PICKET_BENCH_TINY = '1';
const [first, ...rest] = process.argv.slice(2).filter((arg) => arg !== '--tiny');

if (first === '--one') {
  await (await import(`./${rest[0]}.ts`)).run();
} else {
  const names = first === undefined ? all : [first, ...rest];
  const stranger = names.find((name) => !all.includes(name));
  if (stranger !== undefined) {
    console.error(`There is no benchmark "${stranger}". Choose from: ${all.join(', ')}.`);
    process.exit(2);
  }
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
  );
  // Each gets a process of its own, so that none inherits another's heap or compiled code.
  for (const name of names) {
    console.log(`\n## ${name}\n`);
    const flags = [...process.execArgv, '--expose-gc'];
    execFileSync(process.execPath, [...flags, process.argv[1], '--one', name], { stdio: 'inherit' });
  }
}
