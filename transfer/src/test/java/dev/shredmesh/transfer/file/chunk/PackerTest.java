package dev.shredmesh.transfer.file.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.hash.Blake3;
import io.netty.buffer.ByteBuf;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class PackerTest {
    private static final int SIZE = 8192;

    @Test
    void itGivesUpAfterThreeMissesAndLaterNoticesCompressibleData() {
        byte[] noise = new byte[SIZE];
        new SplittableRandom(1).nextBytes(noise);
        try (Packer packer = new Packer(true)) {
            for (int i = 0; i < 255; i++) {
                assertThat(packedSize(packer, noise)).isEqualTo(SIZE);
            }
            assertThat(packer.attempts()).isEqualTo(3);
            assertThat(packedSize(packer, new byte[SIZE])).isLessThan(100);
            assertThat(packedSize(packer, new byte[SIZE])).isLessThan(100);
        }
    }

    @Test
    void aFrameThatInflatesBeyondItsDeclaredSizeIsCorrupt() {
        ByteBuf raw = Buffers.take(SIZE).writeZero(SIZE);
        try (Packer packer = new Packer(true);
                Unpacker unpacker = new Unpacker(new ChunkSizes(SIZE))) {
            ByteBuf packed = packer.pack(raw, 0);
            assertThat(unpacker.verified(new Chunk(0, 0, SIZE, Blake3.of(raw.nioBuffer())), packed))
                    .isEqualTo(raw.nioBuffer());
            assertThat(unpacker.verified(new Chunk(0, 0, 100, Blake3.of(raw.nioBuffer(0, 100))), packed))
                    .isNull();
            packed.release();
        }
        raw.release();
    }

    private static int packedSize(Packer packer, byte[] content) {
        ByteBuf raw = Buffers.take(content.length).writeBytes(content);
        ByteBuf packed = packer.pack(raw, 0);
        int size = packed.readableBytes();
        raw.release();
        assertThat(packed.release()).isTrue();
        return size;
    }
}
