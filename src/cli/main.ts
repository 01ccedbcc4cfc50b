// The program: its commands, and how every failure becomes one message and an exit code.
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { messageOf } from '../core/errors.js';
import { addDraw } from './draw.js';
import { addEstimate } from './estimate.js';
import { addIntegrate } from './integrate.js';
import { addProbability } from './probability.js';
import { Interrupted } from './saving.js';
import { addSensitivity } from './sensitivity.js';
import { addFit } from './stan/fit.js';
import { addSummarize } from './summarize.js';
import { type Streams, Terminal } from './terminal.js';
import { isUsageFault } from './usage.js';

const BAD_DATA = 1;
const BAD_USAGE = 2;

const EXAMPLES = `
Examples:
  lowvar estimate output_*.csv diagnostic_*.csv
  lowvar integrate "exp(-x^2*y - y)" x=0..1 y=0..inf
  lowvar probability --command "python3 model.py" "load~gumbel(50, 5)" --threshold 3 -n 200
  lowvar sensitivity "x*exp(y) + z" x,y,z=0..1 -n 200
  lowvar summarize "x*y" "x~lognormal(0, 0.5)" "y~poisson(4)"
  lowvar fit model.stan --data data.json
  lowvar draw x,y=0..1 -n 1024 -o points.csv

Run lowvar COMMAND --help for more. The exit code is 0 for a result (even one with warnings),
1 for bad data, 2 for bad usage and 130 after Ctrl-C.`;

/** A formula such as -x^2 would be taken for flags. A space in front keeps it an argument. */
function shieldFormulas(argv: string[]): string[] {
  if (!['integrate', 'probability', 'sensitivity', 'summarize'].includes(argv[0])) return argv;
  const isFlag = (argument: string) => !/^-[^-]/.test(argument) || /^-(h|o|V|n(\d[\de]*)?)$/.test(argument);
  return argv.map((argument) => (isFlag(argument) ? argument : ` ${argument}`));
}

/** Runs a command line, without the program's name, and returns the exit code. */
export async function main(argv: string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  const program = new Command('lowvar')
    .description('Integrals and expectations from fewer draws, with error bars.')
    .version(createRequire(import.meta.url)('lowvar/package.json').version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "show a command's help")
    .addHelpText('after', EXAMPLES)
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
      outputError: (text) => terminal.say(text.replace(/^error:/, 'lowvar:').trimEnd()),
    })
    .configureHelp({ helpWidth: 100 })
    .showHelpAfterError('Add --help for the usage and examples.')
    .exitOverride()
    .hook('preAction', (_, command) => {
      terminal.flags = command.options.flatMap(({ long }) => long ?? []);
    });
  for (const add of [addEstimate, addIntegrate, addProbability, addSensitivity, addSummarize, addFit, addDraw])
    add(program, terminal);
  try {
    await program.parseAsync(shieldFormulas(argv), { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
    terminal.say(`lowvar: ${messageOf(error)}`);
    if (error instanceof Interrupted) return error.exitCode;
    return isUsageFault(error) ? BAD_USAGE : BAD_DATA;
  }
}
