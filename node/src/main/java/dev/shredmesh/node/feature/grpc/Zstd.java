package dev.shredmesh.node.feature.grpc;

import com.github.luben.zstd.ZstdInputStream;
import io.grpc.Decompressor;
import java.io.IOException;
import java.io.InputStream;

/** Reads requests that a client has compressed with zstd, as Yellowstone's can. grpc-java brings gzip alone. */
final class Zstd implements Decompressor {
    /** A frame names the window that it needs; 8 MiB is the most that the standard levels use. */
    private static final int MAX_WINDOW_LOG = 23;

    @Override
    public String getMessageEncoding() {
        return "zstd";
    }

    @Override
    public InputStream decompress(InputStream in) throws IOException {
        return new ZstdInputStream(in).setLongMax(MAX_WINDOW_LOG);
    }
}
