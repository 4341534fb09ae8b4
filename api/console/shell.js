/** @import { About } from './types.js' */

/** Quotes one word for a POSIX shell. @param {string} word */
const quoted = (word) => (/^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/**
 * The token is left to the environment, since these lines end up in scripts and screenshots.
 * @param {string} url
 * @param {string} body
 * @param {boolean} needsToken
 */
export function curlLine(url, body, needsToken) {
  const authorization = needsToken ? ['-H "Authorization: Bearer $PANELGATE_TOKEN"'] : [];
  return [`curl ${quoted(url)}`, ...authorization, `-d ${quoted(body)}`].join(' \\\n  ');
}

/**
 * @param {About} gateway
 * @param {string} display
 * @param {string} body
 */
export function mosquittoLine({ name, mqtt }, display, body) {
  const broker = mqtt ? ` -h ${quoted(mqtt.host)} -p ${mqtt.port}${mqtt.tls ? ' --tls-use-os-certs' : ''}` : '';
  const topic = `${mqtt?.prefix ?? 'panelgate'}/${name ?? 'GATEWAY'}/displays/${display}/text/set`;
  return [`mosquitto_pub${broker} -q 1`, `-t ${quoted(topic)}`, `-m ${quoted(body)}`].join(' \\\n  ');
}
