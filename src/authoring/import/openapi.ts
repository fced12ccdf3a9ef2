import type { Source } from '../../config/text-file.ts';
import { LoadError } from '../../connector/problem.ts';
import { oneLine, printDraft, type Draft } from './draft.ts';
import { OpenApi } from './openapi/document.ts';
import { endpointsOf } from './openapi/endpoints.ts';
import { draftOperations } from './openapi/operations.ts';

const COMMENT = [
  'A draft, made from an OpenAPI document. Before you use it:',
  '- Delete the operations that agents do not need, and check the action and resource of the others.',
  '- Lower the sensitivity of each field that agents may read or write.',
  '- Give each argument of a list its `reads`. One without it is taken to read every field.',
  '- Check `paging`, which was told from the names of parameters.',
];

/** A draft connector for the `rest` dialect, with every field at the highest sensitivity. It reads nothing but `source`. */
export function importOpenApi(source: Source): Draft {
  const api = new OpenApi(source);
  const { resources, operations } = draftOperations(api, endpointsOf(api));
  const notes = [...api.notes];
  if (Object.keys(operations).length === 0) {
    const help = notes.length > 0 ? notes.slice(0, 10).map(oneLine).join('\n        ') : 'it has no `paths`';
    throw new LoadError([{ file: source.file, message: 'the document has no operation that can be imported', help }]);
  }
  return {
    yaml: printDraft({ version: 1, dialect: 'rest', resources, operations }, COMMENT),
    notes: notes.map(oneLine),
  };
}
