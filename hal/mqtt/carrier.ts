import { formatAddress, parseAddress } from '../orders/address.js';
import { isKept, type Carrier } from '../orders/carrier.js';
import type { Connection } from './connect.js';

/** The stop and orders through a broker. An address is a topic, which an ACL can hold to. */
export function mqttCarrier(connection: Connection, fleet: string): Carrier {
  return {
    get fault() {
      return connection.fault;
    },
    brokered: true,
    send(address, text) {
      const retain = isKept(address);
      connection.publish(formatAddress(fleet, address), text, { qos: retain ? 1 : 0, retain });
    },
    listen: (address, handler) =>
      connection.subscribe(formatAddress(fleet, address), (topic, payload, kept) => {
        const from = parseAddress(fleet, topic);
        if (from) handler({ ...from, text: payload.toString(), kept });
      }),
    onConnect: (listener) => connection.onConnect(listener),
  };
}
