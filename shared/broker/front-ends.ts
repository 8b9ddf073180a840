import { BlockList } from 'node:net';

/**
 * Firebase Hosting reaches a function from addresses that Google keeps for its own services and rents to nobody:
 * those that gstatic.com/ipranges lists in goog.json and not in cloud.json. These are the large blocks.
 * Loopback is a proxy on the same machine.
 */
const RANGES = [
  '64.233.160.0/19',
  '66.102.0.0/20',
  '66.249.64.0/19',
  '72.14.192.0/18',
  '74.125.0.0/16',
  '108.177.0.0/17',
  '142.250.0.0/15',
  '172.217.0.0/16',
  '172.253.0.0/16',
  '173.194.0.0/16',
  '192.178.0.0/15',
  '209.85.128.0/17',
  '216.58.192.0/19',
  '216.239.32.0/19',
  '2001:4860::/32',
  '127.0.0.0/8',
];

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

const frontEnds = new BlockList();
for (const [address = '', bits] of RANGES.map((range) => range.split('/'))) {
  frontEnds.addSubnet(address, Number(bits), familyOf(address));
}

/** Whether a request's last hop is one of the gateway's, and so tells the truth about the address before it. */
export function isFrontEnd(lastHop: string): boolean {
  const [address = ''] = lastHop.split('/');
  return frontEnds.check(address, familyOf(address));
}
