/** A run's verdict as JUnit XML, which CI servers show: one test case for each expectation. */
import { markup } from './markup.js';
import { CUT_SHORT, type Outcome } from './outcome.js';

interface Case {
  readonly name: string;
  readonly detail: string;
  readonly tag?: 'failure' | 'error' | 'skipped';
}

export function junitOf(
  { fleet, checks, cutShort, duration, seed }: Outcome,
  seconds: number,
): string {
  const cases: Case[] = [
    { name: 'run', detail: `${duration} s with seed ${seed}` },
    ...checks.map(({ name, detail, passed }): Case => ({
      name,
      detail,
      tag: passed ? undefined : 'failure',
    })),
  ];
  if (cutShort) cases.push({ name: 'error limits', detail: CUT_SHORT, tag: 'skipped' });
  return suite(fleet, cases, seconds);
}

/** What stands in the file until the run ends, so that one which dies is not taken for a pass. */
export function unfinishedJunit(fleet: string): string {
  return suite(fleet, [{ name: 'run', detail: 'The run did not finish.', tag: 'error' }], 0);
}

function suite(fleet: string, cases: readonly Case[], seconds: number): string {
  const count = (tag: Case['tag']): number => cases.filter((one) => one.tag === tag).length;
  const totals = markup`tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" time="${seconds.toFixed(3)}"`;
  const lines = cases.map(({ name, detail, tag }) => {
    const body = tag
      ? markup`<${tag} message="${detail}"/>`
      : markup`<system-out>${detail}</system-out>`;
    return markup`    <testcase classname="corral.${fleet}" name="${name}">${body}</testcase>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="corral" ${totals}>
  <testsuite name="${fleet}" ${totals} skipped="${count('skipped')}">
${lines}  </testsuite>
</testsuites>
`.text;
}
