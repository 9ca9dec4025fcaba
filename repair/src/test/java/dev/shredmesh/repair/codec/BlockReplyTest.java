package dev.shredmesh.repair.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockReplyTest {
    private final UnsafeBuffer reply = new UnsafeBuffer(new byte[Reply.LENGTH]);
    private final Random random = new Random(1);

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 7, 8, 21, 1024})
    void everyLeafIsProvenAtItsOwnPlaceAndNoBitOfAReplyCanChange(int sets) {
        List<byte[]> roots = Stream.generate(this::hash).limit(sets).toList();
        BlockTree tree = new BlockTree(roots, new BlockRef(9, BlockId.of(hash())));

        int length = BlockReply.putParent(reply, tree, 5);
        assertThat(BlockReply.isPossibleLength(length)).isTrue();
        assertThat(BlockReply.nonce(reply, 0, length)).isEqualTo(5);
        assertThat(BlockReply.provenSetCount(tree.id(), reply, 0, length)).isEqualTo(sets);
        for (int at = 0; at < length - Integer.BYTES; at++) {
            flip(at);
            assertThat(BlockReply.provenSetCount(tree.id(), reply, 0, length)).isZero();
            flip(at);
        }
        for (int set = 0; set < sets; set += 1 + sets / 22) {
            length = BlockReply.putRoot(reply, tree, set, 5);
            assertThat(BlockReply.isPossibleLength(length)).isTrue();
            assertThat(BlockReply.provenRoot(tree.id(), sets, set, reply, 0, length))
                    .isEqualTo(Arrays.copyOf(roots.get(set), 20));
            assertThat(BlockReply.provenRoot(tree.id(), sets, set + 1, reply, 0, length))
                    .isNull();
        }
    }

    private void flip(int at) {
        reply.putByte(at, (byte) (reply.getByte(at) ^ 0x80));
    }

    private byte[] hash() {
        byte[] hash = new byte[BlockId.LENGTH];
        random.nextBytes(hash);
        return hash;
    }
}
