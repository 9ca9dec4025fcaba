package dev.shredmesh.wire.entry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.wire.entry.Marker.FinalityClaim;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Sha256;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Parses one marker. Reward certificates, and whatever follows the fields that we use, are passed over. */
final class MarkerReader {
    private static final int VERSION = 1;
    private static final int FOOTER = 0;
    private static final int HEADER = 1;
    private static final int UPDATE_PARENT = 2;
    private static final int GENESIS_CERTIFICATE = 3;
    private static final int BLS_SIGNATURE_LENGTH = 96;

    private final Cursor in = new Cursor();

    MarkerReader(DirectBuffer buffer, int offset, int length) {
        in.wrap(buffer, offset, offset + length).skip(Long.BYTES);
    }

    @Nullable
    Marker read() {
        int version = in.u16();
        Marker marker = version == VERSION ? readFrame() : new Marker.Unknown(version, -1);
        return in.isSound() ? marker : null;
    }

    private Marker readFrame() {
        int kind = in.u8();
        int bodyAt = in.skip(in.u16());
        if (!in.isSound() || kind > GENESIS_CERTIFICATE) {
            return new Marker.Unknown(VERSION, kind);
        }
        in.wrap(in.buffer(), bodyAt, in.position());
        if (kind == GENESIS_CERTIFICATE) {
            return new Marker.GenesisCertificate(block());
        }
        if (in.u8() != VERSION) {
            return new Marker.Unknown(VERSION, kind);
        }
        return switch (kind) {
            case FOOTER -> footer();
            case HEADER -> new Marker.Header(block());
            case UPDATE_PARENT -> new Marker.UpdateParent(block());
            default -> new Marker.Unknown(VERSION, kind);
        };
    }

    private Marker footer() {
        String bankHash = Base58.encode(bytes(Sha256.LENGTH));
        long producerTimeNs = in.u64();
        String userAgent = new String(bytes(in.u8()), UTF_8);
        return new Marker.Footer(bankHash, producerTimeNs, userAgent, in.isPresent() ? claim() : null);
    }

    private FinalityClaim claim() {
        BlockRef block = block();
        skipAggregate();
        boolean isSlow = in.isPresent();
        if (isSlow) {
            skipAggregate();
        }
        return new FinalityClaim(block, !isSlow);
    }

    private void skipAggregate() {
        in.skip(BLS_SIGNATURE_LENGTH);
        in.skip(in.u16());
    }

    private BlockRef block() {
        long slot = in.u64();
        in.require(slot >= 0);
        return new BlockRef(slot, BlockId.of(bytes(BlockId.LENGTH)));
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        int at = in.skip(length);
        if (in.isSound()) {
            in.buffer().getBytes(at, bytes);
        }
        return bytes;
    }
}
