package dev.shredmesh.wire.shred;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Verifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MerkleTreeTest {
    private static final SignedSet SET = new Shredder(TestKeys.cheapSigner(1), 1, 9, 8, new byte[32])
            .shred(new byte[20_000], 0, true)
            .get(0);

    private final MerkleHasher hasher = new MerkleHasher();
    private final MerkleTree tree = new MerkleTree();

    @ParameterizedTest
    @ValueSource(strings = {"mainnet-427286518", "slot-410010000", "testnet-417955322"})
    void everyRealShredLeadsToARootThatItsLeaderSigned(String name) {
        String expected = new String(Vectors.bytes("shreds/expected.json"), UTF_8);
        Verifier verifier = Ed25519.fastest().newVerifier();
        for (byte[] bytes : Vectors.shreds(name)) {
            ShredView shred = ShredView.of(bytes);
            tree.resetTo(shred, hasher);
            assertThat(expected)
                    .contains("\"" + shred.fecSetIndex() + "\": \""
                            + HexFormat.of().formatHex(tree.root()));
            assertThat(verifier.verify(Vectors.leader(name), tree.root(), Arrays.copyOf(bytes, 64)))
                    .isTrue();
        }
    }

    @Property(tries = 60)
    void inAnyOrderAFlippedBitFailsAndLeavesNoTrace(@ForAll long seed) {
        Random random = new Random(seed);
        List<byte[]> shreds = new ArrayList<>(SET.shreds());
        Collections.shuffle(shreds, random);
        tree.reset(SET.root(), 0);
        for (byte[] genuine : shreds) {
            byte[] forged = genuine.clone();
            int provenLength = ShredView.of(genuine).variant().provenLength();
            // The proof is a tenth of a shred, and the part that a shortcut could skip.
            int from = random.nextBoolean() ? provenLength - MerkleTree.PROOF_LENGTH : ShredView.VARIANT_OFFSET + 1;
            forged[random.nextInt(from, provenLength)] ^= (byte) (1 << random.nextInt(8));

            assertThat(tree.prove(ShredView.of(forged), hasher)).isFalse();
            assertThat(tree.prove(ShredView.of(genuine), hasher)).isTrue();
            assertThat(tree.prove(ShredView.of(forged), hasher)).isFalse();
        }
    }
}
