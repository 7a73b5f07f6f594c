/** Orders and their outcomes, in words for the operator. */
import type { OrderResult } from '../../hal/orders/exchange.js';
import type { Instruction } from '../../hal/orders/messages.js';

const point = (x: number, y: number): string => `(${x.toFixed(2)}, ${y.toFixed(2)})`;

export function describe(instruction: Instruction, [id]: readonly string[]): string {
  switch (instruction.kind) {
    case 'go':
      return instruction.to ? `Go to ${point(...instruction.to)}` : 'Go';
    case 'pose':
      return `Place ${id} at ${point(instruction.x, instruction.y)}`;
    case 'relearn':
      return `Have ${id} learn again`;
    case 'leave-out':
      return `Leave out ${instruction.agent}`;
    case 'take-back':
      return `Take back ${instruction.agent}`;
    default:
      return instruction.kind[0].toUpperCase() + instruction.kind.slice(1);
  }
}

/** Empty if every agent took the order. Those that give one reason are named together. */
export function troubleWith({ delivered, interrupted, refused, missing }: OrderResult): string {
  if (interrupted) return `cut short, as ${interrupted}`;
  if (!delivered) return 'the broker did not pass it on; only an operator may give orders';
  const refusals = [...new Set(Object.values(refused))].map((reason) => {
    const ids = Object.keys(refused).filter((id) => refused[id] === reason);
    return `refused by ${ids.join(', ')}: ${reason}`;
  });
  return [
    ...refusals,
    ...(missing.length > 0 ? [`no answer from ${missing.join(', ')}`] : []),
  ].join('; ');
}
