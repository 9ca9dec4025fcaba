package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** A link's byte stream, whose frames must not depend on how it was cut. It is in this package because the reader is not public. */
public final class FrameTarget implements FuzzTarget {
    private static final int MAX_KEPT_BYTES = 64;

    @Override
    public List<byte[]> seeds() {
        return List.of(HexFormat.of().parseHex("ffffffff" + "00000003c0ffee" + "00000000"));
    }

    @Override
    public boolean run(byte[] input) {
        List<Object> whole = frames(input, Math.max(1, input.length));
        if (!whole.equals(frames(input, 1)) || !whole.equals(frames(input, 7))) {
            throw new AssertionError("the frames depend on the reads");
        }
        return whole.size() > 1;
    }

    private static List<Object> frames(byte[] stream, int readBytes) {
        List<Object> frames = new ArrayList<>();
        FrameReader reader = new FrameReader();
        FrameReader.Sink sink = new FrameReader.Sink() {
            @Override
            public boolean wantsMore() {
                return true;
            }

            @Override
            public boolean onHeader(int lengthOrMark) {
                frames.add(lengthOrMark);
                return lengthOrMark <= MAX_KEPT_BYTES;
            }

            @Override
            public void onMessage(ByteBuf message) {
                frames.add(ByteBufUtil.hexDump(message));
                message.release();
            }
        };
        for (int at = 0; at < stream.length; at += readBytes) {
            reader.add(Unpooled.wrappedBuffer(stream, at, Math.min(readBytes, stream.length - at)));
            reader.drainTo(sink);
        }
        reader.release();
        return frames;
    }
}
