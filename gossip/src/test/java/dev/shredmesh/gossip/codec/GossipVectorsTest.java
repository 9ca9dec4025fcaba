package dev.shredmesh.gossip.codec;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.ping.PingPong;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Every file in {@code vectors/gossip}, against its entry in {@code expected.json}. */
class GossipVectorsTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final Signer SEED_1 = TestKeys.identity(1);
    private static final List<String> CHANNELS = List.of("", "rc", "beta", "alpha");

    private final Verifier verifier = Ed25519.fastest().newVerifier();
    private final MessageView message = new MessageView();

    @TestFactory
    Stream<DynamicTest> everyFileDecodesAsExpected() throws IOException {
        JsonNode expected = new ObjectMapper().readTree(Vectors.bytes("gossip/expected.json"));
        Path folder = Vectors.path("gossip");
        try (Stream<Path> files = Files.walk(folder)) {
            List<String> names = files.map(file -> folder.relativize(file).toString())
                    .filter(name -> name.endsWith(".bin"))
                    .sorted()
                    .toList();
            assertThat(names).hasSize(expected.size());
            return names.stream()
                    .map(name -> DynamicTest.dynamicTest(name, () -> check(file(name), expected.required(name))));
        }
    }

    @Test
    void ourRecordIsByteForByteTheRecommendedAdvertisement() {
        byte[] record = relayRecord();
        MessageWriter writer = new MessageWriter(SEED_1).beginValues(MessageType.PUSH);
        writer.tryAdd(record, record.length);
        assertThat(writer.toBytes()).isEqualTo(file("constructed/push_relay.bin"));
    }

    @Test
    void aPullRequestIsWrittenByteForByte() {
        byte[] caller = relayRecord();
        Bloom bloom = new Bloom().reset(6168, 1, 2, 3);
        bloom.add(MessageView.valueOf(caller).hash(), 0, Sha256.LENGTH);
        assertThat(new MessageWriter(SEED_1)
                        .pullRequest(bloom, Partition.of(32, 6), caller)
                        .toBytes())
                .isEqualTo(file("constructed/pull_request.bin"));
    }

    @Test
    void aPruneIsWrittenByteForByte() {
        Identity seed2 =
                Identity.fromSeed(HEX.parseHex("7d34a261e78b3a0db9d4398e880c157fe447737e8a34664567b92dff84def38a"));
        assertThat(new MessageWriter(seed2).prune(List.of(), seed2.pubkey(), 0).toBytes())
                .isEqualTo(file("prune_plain_seed2.bin"));
    }

    @Test
    void aBloomSetsTheBitsThatValidatorsSet() {
        Bloom bloom = new Bloom().reset(128, 1, 2, 3);
        bloom.add(new byte[] {1, 2}, 0, 2);
        bloom.add(new byte[] {3, 4}, 0, 2);
        assertThat(bytesOf(bloom)).isEqualTo(file("bloom_3_keys.bin"));
        bloom.reset(128, 1).add(new byte[] {1}, 0, 1);
        assertThat(bytesOf(bloom)).isEqualTo(file("bloom_1_key.bin"));
    }

    private void check(byte[] bytes, JsonNode entry) throws MalformedMessageException {
        JsonNode decoded = entry.required("decoded");
        String form = entry.required("form").asText();
        BincodeReader in = new BincodeReader(bytes);
        assertThat(bytes).hasSize(entry.required("size").asInt());
        switch (form) {
            case "datagram" -> checkDatagram(bytes, entry, decoded);
            case "transaction" -> {
                assertThat(VoteTransaction.skip(in)).isEqualTo(lastSlot(decoded));
                assertThat(in.position()).isEqualTo(bytes.length);
            }
            case "bloom" -> {
                Bloom bloom = new Bloom();
                bloom.read(in);
                checkBloom(bloom, decoded);
                assertThat(bytesOf(bloom)).isEqualTo(bytes);
            }
            case "version" -> {
                NodeVersion version = NodeVersion.read(in);
                assertThat(List.of(version.major(), version.minor(), version.patch()))
                        .isEqualTo(Stream.of("major", "packed_minor", "patch")
                                .map(name -> decoded.required(name).asInt())
                                .toList());
                checkBuild(version, decoded);
            }
            default -> {
                int tag = Integer.parseInt(form.substring("body ".length()));
                byte[] value = new BincodeWriter()
                        .position(Signer.SIGNATURE_LENGTH)
                        .u32(tag)
                        .raw(bytes)
                        .toBytes();
                assertThat(MessageView.valueOf(value).length()).isEqualTo(value.length);
                checkFields(MessageView.valueOf(value), decoded);
            }
        }
    }

    private void checkDatagram(byte[] bytes, JsonNode entry, JsonNode decoded) throws MalformedMessageException {
        UnsafeBuffer buffer = new UnsafeBuffer(bytes);
        MessageType type = message.read(buffer, 0, bytes.length);
        assertThat(type.name().replace("_", ""))
                .isEqualToIgnoringCase(decoded.required("type").asText());
        if (type != MessageType.PULL_REQUEST) {
            assertThat(message.sender()).isEqualTo(key(decoded.required("from")));
        }
        boolean isSigned = true;
        boolean isSound = true;
        switch (type) {
            case PING, PONG -> {
                assertThat(HEX.formatHex(PingPong.body(buffer, 0)))
                        .isEqualTo(decoded.required(type == MessageType.PING ? "token" : "hash")
                                .asText());
                isSigned = PingPong.isSigned(verifier, buffer, 0);
            }
            case PRUNE -> {
                assertThat(message.prune())
                        .isEqualTo(new Prune(
                                key(decoded.required("pubkey")),
                                decoded.required("prunes")
                                        .valueStream()
                                        .map(GossipVectorsTest::key)
                                        .toList(),
                                key(decoded.required("destination")),
                                u64(decoded.required("wallclock"))));
                isSigned = message.verifyPrune(verifier);
            }
            case PULL_REQUEST -> {
                checkBloom(message.bloom(), decoded.required("bloom"));
                assertThat(message.partition())
                        .isEqualTo(new Partition(
                                u64(decoded.required("mask")),
                                decoded.required("mask_bits").asInt()));
                isSound = message.isValidPullRequest();
            }
            default -> {}
        }
        assertThat(message.valueCount()).isEqualTo(decoded.path("values").size());
        for (int i = 0; i < message.valueCount(); i++) {
            ValueView value = message.value(i);
            checkBytes(value, bytes, decoded.get("values").get(i));
            checkFields(value, decoded.get("values").get(i));
            isSigned &= value.verify(verifier);
            isSound &= value.flaw() == Flaw.NONE;
        }
        assertThat(isSigned).isEqualTo(entry.required("signatures_ok").asBoolean());
        assertThat(isSound).isEqualTo(entry.required("problems").isEmpty());
    }

    private static void checkBytes(ValueView value, byte[] datagram, JsonNode expected) {
        int offset = expected.required("offset").asInt();
        byte[] kept = new byte[value.length()];
        value.copyTo(kept);
        assertThat(kept)
                .isEqualTo(Arrays.copyOfRange(
                        datagram, offset, offset + expected.required("length").asInt()));
        assertThat(HEX.formatHex(value.hash()))
                .isEqualTo(expected.required("value_hash").asText());
    }

    private static void checkFields(ValueView value, JsonNode expected) {
        assertThat(value.kind().tag()).isEqualTo(expected.required("tag").asInt());
        assertThat(value.kind().name().replace("_", ""))
                .isEqualToIgnoringCase(expected.required("kind").asText());
        assertThat(value.origin()).isEqualTo(key(expected.required("origin")));
        assertThat(value.index()).isEqualTo(expected.path("index").asInt());
        assertThat(value.wallclockMs()).isEqualTo(u64(expected.required("wallclock")));
        assertThat(value.slot())
                .isEqualTo(
                        switch (value.kind()) {
                            case VOTE -> lastSlot(expected.required("transaction"));
                            case LOWEST_SLOT -> u64(expected.required("lowest"));
                            case DUPLICATE_SHRED -> u64(expected.required("slot"));
                            case SNAPSHOT_HASHES ->
                                u64(expected.required("full").get(0));
                            case RESTART_LAST_VOTED_FORK_SLOTS -> u64(expected.required("last_voted_slot"));
                            case RESTART_HEAVIEST_FORK -> u64(expected.required("last_slot"));
                            default -> 0L;
                        });
        if (value.kind() == ValueKind.CONTACT_INFO) {
            checkContact(value.contactInfo(), expected);
            assertThat(value.outsetUs()).isEqualTo(value.contactInfo().outsetUs());
            assertThat(value.shredVersion()).isEqualTo(value.contactInfo().shredVersion());
        }
    }

    private static void checkContact(ContactInfo info, JsonNode expected) {
        assertThat(info.outsetUs()).isEqualTo(u64(expected.required("outset")));
        assertThat(info.shredVersion())
                .isEqualTo(expected.required("shred_version").asInt());
        NodeVersion version = info.version();
        String channel = CHANNELS.get(version.minor() >> 14);
        assertThat(version.major() + "." + (version.minor() & 0x3FFF)
                        + (channel.isEmpty() ? "." : ".0-" + channel + ".") + version.patch())
                .isEqualTo(expected.required("version").asText());
        checkBuild(version, expected);
        Map<Integer, InetSocketAddress> sockets = new HashMap<>();
        expected.required("sockets")
                .forEachEntry((tag, socket) -> sockets.put(
                        Integer.valueOf(tag),
                        new InetSocketAddress(
                                IpLiteral.parse(socket.get(0).asText()),
                                socket.get(1).asInt())));
        assertThat(info.sockets()).isEqualTo(sockets);
    }

    private static void checkBuild(NodeVersion version, JsonNode expected) {
        assertThat(Integer.toUnsignedLong(version.commit())).isEqualTo(u64(expected.required("commit")));
        assertThat(Integer.toUnsignedLong(version.featureSet())).isEqualTo(u64(expected.required("feature_set")));
        assertThat(version.client()).isEqualTo(expected.required("client").asInt());
    }

    /** A bloom shows what it read by writing it again. */
    private static void checkBloom(Bloom bloom, JsonNode expected) throws MalformedMessageException {
        BincodeReader in = new BincodeReader(bytesOf(bloom));
        assertThat(in.u64()).isEqualTo(expected.required("keys").size());
        for (JsonNode key : expected.get("keys")) {
            assertThat(in.u64()).isEqualTo(u64(key));
        }
        assertThat(in.option() ? in.skipVector(Long.BYTES) : 0)
                .isEqualTo(expected.required("words").asInt());
        assertThat(in.u64()).isEqualTo(u64(expected.required("num_bits")));
        assertThat(in.u64()).isEqualTo(u64(expected.required("num_bits_set")));
    }

    private static byte[] relayRecord() {
        InetAddress ip = IpLiteral.parse("192.0.2.1");
        Map<Integer, InetSocketAddress> sockets = Map.of(
                SocketKind.GOSSIP.tag(), new InetSocketAddress(ip, 8001),
                SocketKind.TVU.tag(), new InetSocketAddress(ip, 8002),
                SocketKind.SERVE_REPAIR.tag(), new InetSocketAddress(ip, 8003),
                SocketKind.MESH.tag(), new InetSocketAddress(ip, 8004));
        return new ContactInfo(SEED_1.pubkey(), 1_786_999_000_000_000L, 50_093, NodeVersion.SHREDMESH, sockets)
                .sign(SEED_1, 1_787_000_000_000L);
    }

    private static byte[] bytesOf(Bloom bloom) {
        BincodeWriter out = new BincodeWriter();
        bloom.write(out);
        return out.toBytes();
    }

    private static long lastSlot(JsonNode transaction) {
        JsonNode slots = transaction.requiredAt("/vote/slots");
        return u64(slots.get(slots.size() - 1));
    }

    private static long u64(JsonNode number) {
        return number.bigIntegerValue().longValue();
    }

    private static Pubkey key(JsonNode hex) {
        return Pubkey.of(HEX.parseHex(hex.asText()));
    }

    private static byte[] file(String name) {
        return Vectors.bytes("gossip/" + name);
    }
}
