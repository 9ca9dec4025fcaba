package dev.shredmesh.node.platform.net;

import java.io.IOException;

/**
 * A socket's tie to an interface that may be absent, or be deleted and made again. The socket lasts; only the tie is
 * made anew. One thread at a time uses it.
 */
@FunctionalInterface
public interface Attachment {
    /** Changes nothing while the tie holds. Throws, with the reason, while it cannot be made. */
    void renew() throws IOException;
}
