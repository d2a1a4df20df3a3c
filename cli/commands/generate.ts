import type { Command } from 'commander';
import type { GenerateFlags } from '../sweeps/generate.js';
import { addExamples } from '../terminal/flags.js';

const FAMILY_HELP = `
Families (the barrier is 1 long):
  scatter           sensors start anywhere on a line
  endpoints         sensors start at its two ends
  depot             sensors all start at one inner point
  perimeter         a ring in the plane, with sensors strewn along it
  perimeter-depots  a ring in the plane, with sensors at a few depots
  partition         hard, with fixed radii: lasts only if numbers split in half
  3-partition       hard, with variable radii: lasts longest if they form equal triples`;

export function register(program: Command): void {
  const command = program
    .command('generate')
    .summary('write seeded instances')
    .description('Write seeded instances. A seed gives the same fleet here as in a sweep.')
    .argument('<family>', 'one of those listed below')
    .option('-n, --sensors <count>', 'sensors per instance; for a reduction, numbers to draw (default: 12)')
    .option('--count <count>', 'how many instances, one per seed (default: 1)')
    .option('--seed <number>', 'the first seed (default: 1)')
    .option('--move-cost <number>', 'energy per unit of distance, or "static" (default: 1)')
    .option('--alpha <number>', 'exponent of the radius in the cost of sensing (default: 2)')
    .option('--radii <kind>', '"fixed" or "variable" (default: variable)')
    .option('--order <order>', '"free", or "given" for the order of the starts (default: free)')
    .option('--coverage <count>', 'how many sensors must watch each point at once (default: 1)')
    .option('--batteries <law>', '"uniform" or "lognormal", with a mean of 1 (default: uniform)')
    .option('--battery-spread <number>', 'half their range, or the standard deviation of their log (default: 0.5)')
    .option('--radius-spread <number>', 'half the range of fixed radii, as a share of their mean (default: 0.5)')
    .option('--time-limit <seconds>', 'seconds of search to allow an NP-hard instance')
    .option('--depot <number>', 'where the sensors of depot or partition start, between 0 and 1')
    .option('--depots <count>', 'how many depots perimeter-depots has (default: 3)')
    .option('--vertices <count>', "a perimeter's vertices (default: 60)")
    .option('--offset <number>', 'how far from a perimeter a start may lie (default: 0.05)')
    .option('--numbers <list>', "a reduction's numbers, such as 3,1,1,2,2,1")
    .option('--largest <number>', "the largest of a reduction's drawn numbers (default: 999, or 6 for 3-partition)")
    .option('--format <name>', '"jsonl", "json" or "csv" (default: by the name of --out, else jsonl)')
    .option('--out <file>', 'where to write (default: standard output)')
    .addHelpText('after', FAMILY_HELP);
  addExamples(
    command,
    'picket generate scatter --sensors 50 --order given --count 1000 --out batch.jsonl',
    'picket generate perimeter --sensors 40 --batteries lognormal --out ring.json',
    'picket generate partition --numbers 3,1,1,2,2,1 | picket solve -',
  );
  command.action(async (family: string, flags: GenerateFlags) => {
    await (await import('../sweeps/generate.js')).generate(family, flags);
  });
}
