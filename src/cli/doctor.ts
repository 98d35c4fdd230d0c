import { runDoctorChecks } from '../app/doctor';
import { count, list, oneLine } from '../base/words';
import type { Options } from '../config/options';
import { diagnose, type Survey } from '../diagnosis/network';
import type { Connectivity } from '../diagnosis/peers';
import { PROTOCOL_VERSION } from '../protocol/mismatch';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { note, print, printJson } from './output';

const DISCOVERY = {
  off: 'switched off',
  nothing: 'hears nothing',
  itself: 'hears only this PC',
  others: 'hears other PCs',
};

function place(address: Address): string {
  return addressText(address) + (isLoopback(address) ? ' (this PC)' : '');
}

function facts(survey: Survey, { answering, inbound }: Connectivity): [string, string][] {
  const { lab, sealed, adapters, discovery, port, labs } = survey;
  return [
    ['Lab', `"${lab}", ${sealed ? 'with a' : 'without'} passphrase, protocol ${PROTOCOL_VERSION}`],
    ['Adapters', list(adapters.map(({ name, address }) => `${name} (${address})`)) || 'none'],
    ['Discovery', DISCOVERY[discovery]],
    ['Answering', list(answering.map(place)) || 'no node'],
    [
      'Inbound',
      `port ${port} ${inbound === null ? 'was not tried by another PC' : `is ${inbound}`}`,
    ],
    ['Other labs', list(labs.map(({ name, pcs }) => `"${name}" (${count(pcs, 'PC')})`)) || 'none'],
  ];
}

/** Says why this PC does not see the others. It changes nothing, and joins no lab. */
export async function runDoctor(options: Options, json: boolean): Promise<void> {
  note('Listening to the network for a few seconds…');
  const { survey, company } = await runDoctorChecks(options, (message) => note(oneLine(message)));
  const findings = diagnose(survey, company);
  const ok = findings.length === 0;
  if (json) {
    const { lab, sealed, port, adapters, discovery, labs } = survey;
    const { answering, inbound } = company;
    const nodes = answering.map(addressText);
    printJson({ ok, findings, lab, sealed, port, adapters, discovery, inbound, nodes, labs });
  } else {
    for (const [name, fact] of facts(survey, company)) print(oneLine(name.padEnd(12) + fact));
    for (const { message, remedy } of findings) print(`\n${oneLine(message)}\n→ ${remedy}`);
    if (ok) print('\nNothing is wrong: this PC and the lab reach each other.');
  }
  process.exitCode = ok ? 0 : 1;
}
