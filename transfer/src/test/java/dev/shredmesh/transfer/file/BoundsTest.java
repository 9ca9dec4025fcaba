package dev.shredmesh.transfer.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A scripted peer breaks each rule of the protocol. The node answers with a failure, and keeps nothing. */
class BoundsTest {
    private static final long SIZE = 100_000_000;

    private Cluster cluster;
    private Cluster.Node node;
    private Cluster.Node peer;

    @BeforeEach
    void start(@TempDir Path top) {
        cluster = new Cluster(top);
        node = cluster.node("node");
        peer = cluster.node("peer");
    }

    @AfterEach
    void stop() throws IOException {
        cluster.close();
        assertThat(node.receivedFiles()).isEmpty();
        assertThat(node.metrics.value("sof_transfer_active")).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "../escape,1,0,0,'..'",
        "/tmp/escape,1,0,0,absolute",
        "file,-1,0,0,out of range",
        "file,1099511627777,0,0,1 TiB",
        "file,1,1,100,2 to 200",
        "file,1,201,100,2 to 200",
        "file,1,100,501,50 %",
        "file,1,200,500,256 shards"
    })
    void anOfferBeyondTheBoundsIsRefused(String path, long size, int dataChunks, int overhead, String cause) {
        assertThat(new Script().say(offer(path, size, dataChunks, overhead)).failure)
                .contains(cause);
        assertThat(node.metrics.value("sof_transfer_refusals_total")).isOne();
        assertThat(node.home).doesNotExist();
    }

    @Test
    void aLaterVersionIsRefusedByName() {
        assertThat(new Script().say(offer("file", 1, 0, 0).setByte(1, 2)).failure)
                .contains("file protocol 2");
    }

    @ParameterizedTest
    @CsvSource({"-1,0,200000", "2147483647,0,200000", "0,-1,200000", "0,99999999,200000", "0,0,2147483647", "0,0,0"})
    void aChunkOutsideTheTransferFailsIt(int index, long offset, int size) {
        assertThat(accepted()
                        .say(Fields.writeChunk(MessageKind.CHUNK.begin(), new Chunk(index, offset, size, Hash.ZERO)))
                        .failure)
                .contains("out of range");
    }

    @Test
    void parityIsBoundedInNumberLengthAndStripes() {
        assertThat(accepted().say(parity(-1, 10)).failure).contains("too much parity");
        assertThat(accepted().say(parity(1 << 19, 10)).failure).contains("out of range");
        assertThat(accepted().say(parity(0, 600_000)).failure).contains("longer than any chunk");
        assertThat(accepted().say(parity(3, 10)).say(parity(3, 10)).failure).contains("repeated");
        Script flood = accepted();
        IntStream.range(0, 8).forEach(stripe -> flood.say(parity(stripe, 10)));
        assertThat(flood.failure).isNull();
        assertThat(flood.say(parity(8, 10)).failure).contains("too many stripes");
    }

    @Test
    void aSealMayListOnlyItsOwnChunks() {
        assertThat(accepted()
                        .say(Fields.writeChunk(
                                MessageKind.SEAL.begin().writeInt(1), new Chunk(0, 0, 200_000, Hash.ZERO)))
                        .failure)
                .contains("another stripe");
    }

    @Test
    void aTrailerWithAnotherRootPublishesNothing() {
        Script script = new Script().say(offer("file", 0, 0, 0));
        assertThat(script.say(Fields.writeHash(MessageKind.TRAILER.begin().writeInt(0), new Hash(1, 1, 1, 1))).failure)
                .contains("root");
    }

    @Test
    void aSenderThatIgnoresItsCreditIsCutOff() {
        node = cluster.node("limited", 64_000);
        Script script = accepted();
        IntStream.range(0, 60).forEach(unused -> script.stream.send(parity(0, 500_000)));
        cluster.settle();
        assertThat(script.failure).contains("credit");
    }

    @Test
    void onlyTheOfferingPeerMayJoin() {
        Script first = new Script().say(offer("file", SIZE, 0, 0).setByte(2, 2));
        peer = cluster.node("other");
        assertThat(new Script().say(MessageKind.JOIN.open().writeLong(first.ticket)).failure)
                .contains("has ended");
    }

    @Test
    void aSixthSendOfOnePeerIsToldToWait() {
        List<Script> scripts = IntStream.range(0, 6)
                .mapToObj(i -> new Script().say(offer("file" + i, 1, 0, 0)))
                .toList();
        assertThat(scripts.get(4).failure).isNull();
        assertThat(scripts.get(5).failure).contains("busy");
    }

    @Test
    void aBlockIsServedOnceOnAStreamAndOnlySoManyAreAskedAhead() throws IOException {
        Hash root = Hash.parse(cluster.succeed(peer.download("file", node.share("file", new byte[1000])))
                .root());
        Script script = new Script().say(new Wanted(root, 1000, "file", false).encode());
        IntStream.of(0, 0, 1, -1)
                .forEach(block -> script.say(MessageKind.BLOCK_REQUEST.begin().writeInt(block)));
        assertThat(script.heard)
                .endsWith(MessageKind.BLOCK, MessageKind.BLOCK_ERROR, MessageKind.BLOCK_ERROR, MessageKind.BLOCK_ERROR);

        node = cluster.node("limited", 64_000).share("file", Cluster.noise(1_000_000, 1));
        root = Hash.parse(cluster.succeed(peer.download("file", node)).root());
        Script greedy = new Script().say(new Wanted(root, Wanted.ANY_SIZE, "file", false).encode());
        IntStream.rangeClosed(0, Wanted.MAX_DEPTH)
                .forEach(block ->
                        greedy.stream.send(MessageKind.BLOCK_REQUEST.begin().writeInt(block)));
        cluster.settle();
        assertThat(greedy.failure).contains("more than 256");
    }

    @Test
    void randomMessagesEndTheirOwnStreamAndNothingElse() {
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 300; round++) {
            Script script = round % 2 == 0 ? new Script() : accepted();
            MessageKind type = List.of(MessageKind.values()).get(random.nextInt(MessageKind.values().length));
            script.say(type.open().writeBytes(Cluster.noise(random.nextInt(80), round)))
                    .stream
                    .abort();
            cluster.settle();
        }
        assertThat(node.host.openStreams()).isZero();
        assertThat(accepted().heard).containsExactly(MessageKind.ACCEPT);
    }

    private Script accepted() {
        return new Script().say(offer("file", SIZE, 10, 100));
    }

    private static ByteBuf offer(String path, long size, int dataChunks, int overhead) {
        ByteBuf header = MessageKind.OFFER
                .open()
                .writeByte(1)
                .writeBoolean(true)
                .writeShort(dataChunks)
                .writeShort(overhead);
        return Fields.writeText(header.writeShort(1), path)
                .writeShort(0)
                .writeLong(size)
                .writeLong(0);
    }

    private static ByteBuf parity(int index, int length) {
        return Fields.writeHash(MessageKind.PARITY.begin().writeInt(index), Blake3.of(ByteBuffer.allocate(length)))
                .writeZero(length);
    }

    private final class Script implements StreamHandler {
        final List<MessageKind> heard = new ArrayList<>();
        Stream stream;
        String failure;
        long ticket;

        Script() {
            peer.host.open(node.key, Purpose.BULK, this);
            cluster.until(() -> stream != null);
        }

        Script say(ByteBuf message) {
            stream.send(message);
            cluster.settle();
            return this;
        }

        @Override
        public void onOpen(Stream opened) {
            stream = opened;
        }

        @Override
        public void onMessage(Stream from, ByteBuf message) {
            MessageKind type = MessageKind.read(message);
            heard.add(type);
            if (type == MessageKind.FAILURE) {
                failure = Fields.readText(message.skipBytes(1));
            } else if (type == MessageKind.ACCEPT) {
                ticket = message.readLong();
            }
            message.release();
        }

        @Override
        public void onClosed(LinkFailure cause) {}
    }
}
