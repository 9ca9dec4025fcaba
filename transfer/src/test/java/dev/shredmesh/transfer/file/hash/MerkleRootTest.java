package dev.shredmesh.transfer.file.hash;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class MerkleRootTest {
    @Test
    void theRootIsThatOfPairingLevelByLevel() {
        MerkleRoot tree = new MerkleRoot();
        assertThat(tree.root()).isEqualTo(Hash.ZERO);
        List<Hash> leaves = new ArrayList<>();
        for (int count = 1; count <= 33; count++) {
            Hash chunk = new Hash(count, 0, 0, 0);
            tree.add(count, chunk);
            leaves.add(
                    Blake3.of(chunk.write(ByteBuffer.allocate(37).put((byte) 0).putInt(count))
                            .flip()));
            assertThat(tree.root()).isEqualTo(fold(leaves));
        }
    }

    @Test
    void aChunkMadeOfTwoHashesDoesNotPoseAsTheirParent() {
        Hash left = new Hash(1, 2, 3, 4);
        Hash right = new Hash(5, 6, 7, 8);
        MerkleRoot two = new MerkleRoot();
        two.add(1, left);
        two.add(1, right);
        MerkleRoot one = new MerkleRoot();
        one.add(65, two.root());
        assertThat(one.root()).isNotEqualTo(two.root());
    }

    private static Hash fold(List<Hash> level) {
        List<Hash> parents = new ArrayList<>();
        for (int i = 0; i < level.size(); i += 2) {
            parents.add(
                    i + 1 == level.size()
                            ? level.get(i)
                            : Blake3.of(level.get(i + 1)
                                    .write(level.get(i)
                                            .write(ByteBuffer.allocate(65).put((byte) 1)))
                                    .flip()));
        }
        return parents.size() == 1 ? parents.get(0) : fold(parents);
    }
}
