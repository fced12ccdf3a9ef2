import { Refusal } from '../core/call.ts';

export const jiraError = (status: number, message: string): Refusal =>
  new Refusal(status, { errorMessages: [message], errors: {} });

export const badRequest = (message: string): Refusal => jiraError(400, message);

export const fieldError = (field: string, message: string): Refusal =>
  new Refusal(400, { errorMessages: [], errors: { [field]: message } });
