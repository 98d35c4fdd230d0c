import { describe, expect, it } from 'vitest';
import { parseNodeList } from '../../../src/config/node-list';
import { readOptions } from '../../../src/config/option-sources';
import { scratchFile } from '../../support/scratch';

const onUsualPort = (...hosts) => hosts.map((host) => ({ host, port: 27450 }));
const MAC = '02:00:5e:10:00:0a';

describe('a list with no ids gives contacts', () => {
  it.each(
    Object.entries({
      'a host on each line': 'pc-01\nPC-02.school.test\n\n192.168.4.23 # by the door\n',
      'hosts under a title':
        'Room 4\nComputer room 4\nOur PCs, autumn\npc-01\npc-02.school.test\n192.168.4.23',
      'hosts under a heading': 'Host name\npc-01\npc-02.school.test\n192.168.4.23',
      "a spreadsheet's column": '"pc-01";;\r\n"pc-02.school.test";;\r\n"192.168.4.23";;\r\n;;\r\n',
      'hosts with notes': 'pc-01,door\npc-02.school.test,by the window\n192.168.4.23',
      "Open MPI's hostfile":
        '# room 4\npc-01 slots=4\nada@pc-02.school.test slots = 2 max_slots=8 #slow, old\n192.168.4.23\npc-01',
      "MPICH's hostfile": 'pc-01:4\npc-02.school.test:2:ifhn=eth0\n192.168.4.23:16 user=ada',
      'a hostfile with counts': 'pc-01 4\npc-02.school.test 2\n192.168.4.23 16',
      "Veyon's export": `PC 1;pc-01;${MAC}\nPC 2;pc-02.school.test;\nTeacher;192.168.4.23;${MAC}\n`,
      "Veyon's export with numbers for names": `01;pc-01;${MAC}\n02;pc-02.school.test;${MAC}\n03;192.168.4.23;${MAC}`,
      "Veyon's export with names like headings": `Node 1;pc-01;AA:BB:CC:DD:EE:FF\nServer;pc-02.school.test;\nPC;192.168.4.23;`,
      "Veyon's export with no MAC addresses":
        'PC01;pc-01;\nPC02;pc-02.school.test;\nPC03;192.168.4.23;',
      "Veyon's export with rooms": `location;Room 4;;\ncomputer;A;pc-01;${MAC}\ncomputer;B;pc-02.school.test;\ncomputer;C;192.168.4.23;${MAC}`,
      "Veyon's list of users":
        'Computer name;Hostname;User\r\n1;pc-01;ada (Lovelace, Ada)\r\n2;pc-02.school.test;\r\n3;192.168.4.23;SCHOOL\\bo\r\n',
      "Veyon's list of users in French":
        "Nom de l'ordinateur;Nom d'hôte;Utilisateur\nPoste 1;pc-01;eleve1\nPoste 2;pc-02.school.test;eleve2\nPoste 3;192.168.4.23;",
      'an inventory as INI': `; room 4
pc-01:2222
[left]
pc-02.school.test ansible_user=ada note="by the door"
teacher
[right]
teacher ansible_port=2222 ansible_host='192.168.4.23'
pc-01
[room:children]
left
right
[room:vars]
ansible_user=admin`,
      'an inventory as YAML': `---
all:
  vars:
    secret: !vault |
      1234
  hosts:
    pc-01:
  children:
    left: &left
      hosts:
        pc-02.school.test: { ansible_port: 2222 }
        teacher:
          ansible_host:\u00a0192.168.4.23
      children: { again: *left }`,
    }),
  )('%s', (_, text) => {
    expect(parseNodeList(text)).toEqual(onUsualPort('pc-01', 'pc-02.school.test', '192.168.4.23'));
  });

  it('/etc/hosts, without the lines that name no other PC', () => {
    const text = `127.0.0.1\tlocalhost
127.0.1.1 pc-01.school.test pc-01
255.255.255.255\tbroadcasthost
::1     localhost ip6-localhost
fe80::1%lo0 localhost
ff02::2 ip6-allrouters
0.0.0.0 blocked.test
#192.168.4.20 old
192.168.4.21\tpc-01.school.test pc-01 #door
192.168.4.22    pc-02`;
    expect(parseNodeList(text)).toEqual(onUsualPort('192.168.4.21', '192.168.4.22'));
  });

  it("an inventory's ranges", () => {
    expect(parseNodeList('pc-[08:12:2]\nrow-[a:b]-[9:10]')).toEqual(
      onUsualPort('pc-08', 'pc-10', 'pc-12', 'row-a-9', 'row-a-10', 'row-b-9', 'row-b-10'),
    );
  });

  it('a row that reads like a header', () => {
    const rows = ['computer;Teacher;desk;', `computer;A;pc-01;${MAC}`];
    expect(parseNodeList(rows.join('\n'))).toEqual(onUsualPort('desk', 'pc-01'));
    expect(parseNodeList(rows.toReversed().join('\n'))).toEqual(onUsualPort('pc-01', 'desk'));
  });

  it('a first host that is named like a heading', () => {
    expect(parseNodeList('server\nclient')).toEqual(onUsualPort('server', 'client'));
  });

  it.each([
    'lab-a:6011\nhttp://lab-b:6012/',
    'lab-a 6011\nlab-b 6012',
    'lab-a,6011\nlab-b,6012',
    'Port;Host\n6011;lab-a\n6012;lab-b',
  ])('with the ports of %j', (text) => {
    expect(parseNodeList(text)).toEqual([
      { host: 'lab-a', port: 6011 },
      { host: 'lab-b', port: 6012 },
    ]);
  });
});

it.each([
  ['pc-01\n192.168.4\npc-03', 'line 2: address "192.168.4": must be a host name'],
  ['192.168.4.021 pc-01\n192.168.4.22 pc-02', 'line 1: address "192.168.4.021"'],
  ['pc-01\npc-02 pc-03\npc-04', 'line 2: it should name one host'],
  ['host\npc 01!\npc-02', 'line 2: it should name one host'],
  ['pc-01:70000', 'line 1: address "pc-01:70000"'],
  ['pc-01,pc-02,pc-03', 'it is not clear which column has the hosts'],
  ['lab-a,6011,11\nlab-b,6012,12', 'line 1: it has too many numbers'],
  ['one,lab-a,6011', 'line 1: id "one": must be an id'],
  [`A;pc-01;${MAC}\nB;;${MAC}`, 'line 2: the address is missing'],
  ['127.0.0.1 localhost\n::1 localhost', 'there is no node in it'],
  ['Computer name;Hostname;User\n', 'there is no node in it'],
  ['[room]\npc-[9:1]', 'line 2: the range [9:1] must run from a lower end'],
  ['[room]\npc-[1:999999999][1:999999999]', 'line 2: a list may have at most 1000 hosts'],
  ['all:\n  hosts:\n    pc-01:\n   pc-02:', 'line 4: bad indentation'],
  ['all:\n  hosts:\n    - pc-01', 'write each host as "NAME:"'],
  [Array.from({ length: 1001 }, (_, at) => `pc${at}`).join('\n'), 'at most 1000 hosts'],
])('refuses a wrong or ambiguous list of hosts, %#', (text, cause) => {
  expect(() => parseNodeList(text)).toThrow(cause);
});

it.each([{}, { id: '7' }])(
  'a node with %j contacts every host, and takes no port from them',
  (flags) => {
    const options = readOptions({ ...flags, list: scratchFile('hosts', 'lab-a:6011\nlab-b') });
    expect(options.port).toBeUndefined();
    expect(options.peer).toEqual([{ host: 'lab-a', port: 6011 }, ...onUsualPort('lab-b')]);
  },
);
