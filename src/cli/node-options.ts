import type { Command } from 'commander';
import { readOptions } from '../config/option-sources';

/** Gives a command the options of a node. The console and the desktop app share them. */
export function withNodeOptions(command: Command): Command {
  const repeat = (value: string, earlier: string[] = []) => [...earlier, value];
  return command
    .option('-i, --id <n>', "this node's id (default: automatic)")
    .option('--name <text>', 'the label that others see (default: the host name)')
    .option('--lab <name>', 'the lab to join (default: lab)')
    .option(
      '-e, --election <name>',
      'the algorithm, or script file, of a lab that has not chosen one',
    )
    .option('--overlay <name>', 'the overlay of a lab that has not chosen one')
    .option('--parent <id>', "this node's parent in the tree")
    .option('--manual', 'hold no election until someone asks')
    .option('--value <n>', "this node's number in collections (default: random)")
    .option('--local <n>', 'also start n more nodes on this PC')
    .option('--port <n>', 'UDP and TCP port (default: 27450 or the next free one)')
    .option('--peer <host[:port]>', 'a node to contact; repeatable', repeat)
    .option('-f, --list <file>', 'a CSV file of the nodes (id, address, port), or a list of hosts')
    .option('--config <file>', 'a JSON file of options, nodes, scripts and routing tables')
    .option('--no-mdns', 'switch discovery off')
    .option('--interface <name>', 'keep to one network adapter')
    .option('--no-scripts', "run nobody's scripts on this PC")
    .option('--lock', "lock the lab's settings, faults and scripts against the others")
    .option('--ui-port <n>', 'serve the window to a browser on this PC; 0 picks a port')
    .option('--client-port <n>', 'serve the board and the post office to the LAN')
    .option('-d, --drop', 'forget the stored ring and coordinator')
    .option('--data-dir <dir>', "where the node's database is kept")
    .option('--json', 'print events as JSON, one to a line');
}

export function nodeOptionsOf(command: Command) {
  // Defaults are left out, or they would override the configuration file.
  const given = Object.entries(command.opts()).filter(
    ([key]) => command.getOptionValueSource(key) === 'cli',
  );
  const { json, ...flags } = Object.fromEntries(given);
  return { options: readOptions(flags), json: json === true };
}
