/** Who may talk to the dashboard. It can start robots, so a stray web page must not. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host) || (isIPv4(host) && host.startsWith('127.'));
}

const parse = (url: string): URL | undefined => (URL.canParse(url) ? new URL(url) : undefined);

/**
 * Without a token, being on this computer is the credential. A site that points its own name at
 * 127.0.0.1 would share it, but its requests still carry that name.
 */
export function checkHost({ host = '' }: IncomingHttpHeaders, token: string | undefined): void {
  if (token === undefined && !isLoopback(parse(`http://${host}`)?.hostname ?? '')) {
    throw new Refusal(403, 'Open the dashboard as localhost, or give it a token.');
  }
}

/** For everything but the page's own files. */
export function checkCaller(headers: IncomingHttpHeaders, token: string | undefined): void {
  const { origin, host, authorization = '' } = headers;
  const site = headers['sec-fetch-site'] ?? 'none';
  const foreign = origin !== undefined && parse(origin)?.host !== host?.toLowerCase();
  if (foreign || (site !== 'same-origin' && site !== 'none')) {
    throw new Refusal(403, "Another site's page cannot use the dashboard.");
  }
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (token !== undefined && !timingSafeEqual(digest(authorization), digest(`Bearer ${token}`))) {
    throw new Refusal(401, "The dashboard's token is missing or wrong.");
  }
}
