// Subscribes to everything with reconnection on, and prints a line for each update. Arguments: URL TOKEN [KEY...]
import Client, { CompressedAccountFilterSet, SubscribeDeshredRequest, SubscribeRequest, txEncode } from "@triton-one/yellowstone-grpc";

const [url, token, ...keys] = process.argv.slice(2);
const zstd = 1;
const client = new Client(url, token, { grpcDefaultCompressionAlgorithm: zstd }, {
  backoff: { initialIntervalMs: 100, multiplier: 1, maxRetries: 900 },
});
await client.connect();
console.log("version", (await client.getVersion()).version);

const deshred = await client.subscribeDeshred();
deshred.on("error", () => {}); // The client does not reconnect this stream.
deshred.on("data", ({ deshredTransaction }) => {
  if (deshredTransaction) console.log("deshred", toWire(deshredTransaction.transaction.transaction));
});
deshred.write(SubscribeDeshredRequest.fromPartial({ deshredTransactions: { all: {} } }));

const cuckoo = new CompressedAccountFilterSet(1000);
keys.forEach((key) => cuckoo.insert(key));
const stream = await client.subscribe(SubscribeRequest.fromPartial({
  transactions: { all: { failed: false }, cuckoo: cuckoo.toTransactionFilter() },
  slots: { all: {} },
}));
for await (const { filters, slot, transaction } of stream) {
  if (slot) console.log("slot", slot.slot, slot.status);
  if (transaction) {
    const info = transaction.transaction;
    txEncode.encode(info, txEncode.encoding.Base64, 1, false); // It throws if the client finds something missing.
    filters.forEach((name) => console.log(name === "all" ? "transaction" : name, toWire(info.transaction)));
  }
}

/** The bytes that the leader wrote, in hex, from the decoded fields alone. */
function toWire({ signatures, message }) {
  const { header, accountKeys, recentBlockhash, instructions, addressTableLookups, config } = message;
  const counts = [header.numRequiredSignatures, header.numReadonlySignedAccounts, header.numReadonlyUnsignedAccounts];
  const compact = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...compact(n >> 7)]);
  const sized = (bytes) => [compact(bytes.length), bytes];
  const number = (value, size) => Buffer.from(BigInt(value).toString(16).padStart(2 * size, "0"), "hex").reverse();
  let parts;
  if (config) {
    const set = [
      [config.priorityFee, 0b11, 8],
      [config.computeUnitLimit, 0b100, 4],
      [config.loadedAccountsDataSizeLimit, 0b1000, 4],
      [config.heapSize, 0b10000, 4],
    ].filter(([value]) => value !== undefined);
    parts = [
      [0x81], counts, number(set.reduce((mask, [, bits]) => mask | bits, 0), 4), recentBlockhash,
      [instructions.length, accountKeys.length], ...accountKeys,
      ...set.map(([value, , size]) => number(value, size)),
      ...instructions.flatMap((call) => [[call.programIdIndex, call.accounts.length], number(call.data.length, 2)]),
      ...instructions.flatMap((call) => [call.accounts, call.data]),
      ...signatures,
    ];
  } else {
    parts = [
      compact(signatures.length), ...signatures, message.versioned ? [0x80] : [], counts,
      compact(accountKeys.length), ...accountKeys, recentBlockhash, compact(instructions.length),
      ...instructions.flatMap((call) => [[call.programIdIndex], ...sized(call.accounts), ...sized(call.data)]),
      message.versioned ? compact(addressTableLookups.length) : [],
      ...addressTableLookups.flatMap((table) => [table.accountKey, ...sized(table.writableIndexes), ...sized(table.readonlyIndexes)]),
    ];
  }
  return Buffer.concat(parts.map((part) => Buffer.from(part))).toString("hex");
}
