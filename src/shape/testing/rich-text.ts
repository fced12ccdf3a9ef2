/** Short ways to write Atlassian Document Format. */
export const doc = (...content) => ({ type: 'doc', version: 1, content });
export const block = (type, ...content) => ({ type, content });
export const paragraph = (...content) => block('paragraph', ...content);
export const text = (value, ...marks) => ({ type: 'text', text: value, ...(marks.length > 0 && { marks }) });
export const BOLD = { type: 'strong' };
