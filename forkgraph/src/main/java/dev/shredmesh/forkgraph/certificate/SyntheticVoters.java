package dev.shredmesh.forkgraph.certificate;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.synthetic.Markers;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import supranational.blst.P1;
import supranational.blst.P2;

/** Voters whose secret keys follow from a seed, and the footers that they certify. For tests and benchmarks. */
public final class SyntheticVoters {
    /** So short that the sum of all secrets is a secret too, and signs for all at once. */
    private static final int SECRET_BITS = 224;

    private static final int LENGTH_OFFSET = 11;
    /** The flags of the final certificate and of the two reward certificates. */
    private static final int FLAGS_LENGTH = 3;

    private final List<BigInteger> secrets = new ArrayList<>();
    private final List<Voter> voters = new ArrayList<>();
    private final int shredVersion;

    /** One voter for each stake, in this order of ranks. */
    public SyntheticVoters(long seed, int shredVersion, long... lamports) {
        this.shredVersion = shredVersion;
        Random random = new Random(seed);
        for (long stake : lamports) {
            BigInteger secret = new BigInteger(SECRET_BITS, random);
            byte[] identity = new byte[Pubkey.LENGTH];
            random.nextBytes(identity);
            secrets.add(secret);
            voters.add(new Voter(
                    Pubkey.of(identity), new BlsKey(P1.generator().mult(secret).compress()), stake));
        }
    }

    public List<Voter> voters() {
        return List.copyOf(voters);
    }

    /** The ranks below this one. */
    public static BitSet first(int ranks) {
        BitSet signers = new BitSet();
        signers.set(0, ranks);
        return signers;
    }

    public byte[] fastFooter(BlockRef block, BitSet signers) {
        return footer(block, aggregate(Certificate.notarizeVote(block, shredVersion), signers), new byte[0]);
    }

    public byte[] slowFooter(BlockRef block, BitSet finalizers, BitSet notarizers) {
        return footer(
                block,
                aggregate(Certificate.finalizeVote(block.slot(), shredVersion), finalizers),
                aggregate(Certificate.notarizeVote(block, shredVersion), notarizers));
    }

    private byte[] aggregate(byte[] vote, BitSet signers) {
        BigInteger secret = signers.stream().mapToObj(secrets::get).reduce(BigInteger.ZERO, BigInteger::add);
        byte[] bits = Arrays.copyOf(signers.toByteArray(), (voters.size() + 7) / 8);
        return ByteBuffer.allocate(Bls.SIGNATURE_LENGTH + 5 + bits.length)
                .order(LITTLE_ENDIAN)
                .put(new P2().hash_to(vote, Bls.DOMAIN).mult(secret).compress())
                .putShort((short) (3 + bits.length))
                .put((byte) 0)
                .putShort((short) voters.size())
                .put(bits)
                .array();
    }

    private static byte[] footer(BlockRef block, byte[] first, byte[] second) {
        byte[] bare = Markers.footer(null);
        ByteBuffer footer = ByteBuffer.allocate(bare.length + 41 + first.length + second.length)
                .order(LITTLE_ENDIAN)
                .put(bare, 0, bare.length - FLAGS_LENGTH)
                .put((byte) 1)
                .putLong(block.slot())
                .put(block.id().toBytes())
                .put(first)
                .put((byte) (second.length == 0 ? 0 : 1))
                .put(second);
        return footer.putShort(LENGTH_OFFSET, (short) (footer.capacity() - LENGTH_OFFSET - Short.BYTES))
                .array();
    }
}
