import type { Call } from '../call/call.ts';
import { allArguments } from '../connector/operation.ts';
import { holdsPlaceholder } from '../shape/mask-text.ts';
import { valueHoldsPlaceholder } from '../shape/mask-value.ts';
import { badRequest, type Fault } from '../wire/fault.ts';

/**
 * Refuses a write with a mask's placeholder anywhere in it. The connector cannot tell which argument replaces stored
 * text: a tool that only "creates" a file overwrites the one of that name.
 */
export function refusePlaceholders({ operation, arguments: given, changes, upload }: Call): void {
  for (const { field, wire, key } of changes) {
    const argument = operation.from && allArguments(operation.arguments).find((one) => one.key === key);
    const name = argument?.name ?? encodeURIComponent(field.path.at(-1) ?? field.name);
    if (valueHoldsPlaceholder(wire)) throw refusal(`the value of \`${name}\``);
  }
  for (const { key, name } of allArguments(operation.arguments))
    if (valueHoldsPlaceholder(given[key])) throw refusal(`the value of \`${name}\``);
  // Without its zero bytes, ASCII in UTF-16 reads as it does in UTF-8.
  if (upload && holdsPlaceholder(upload.toString('latin1').replaceAll('\0', ''))) throw refusal('the file');
}

function refusal(subject: string): Fault {
  return badRequest(
    `${subject} holds a mask's placeholder, and saving it would destroy the original text. Leave the masked part out, or change only the text around it.`,
  );
}
