package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.update.ProtoWriter;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * One client's message: the names of its filters, and then the fields that all clients share. grpc-java drains it
 * into the connection's buffer within the call that sends it, so it may borrow both.
 */
final class Outgoing extends InputStream implements Drainable, KnownLength {
    static final MethodDescriptor.Marshaller<Outgoing> MARSHALLER = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(Outgoing message) {
            return message;
        }

        @Override
        public Outgoing parse(InputStream stream) {
            throw new UnsupportedOperationException("a server reads no updates");
        }
    };

    private final ProtoWriter names;
    private final ProtoWriter shared;
    private int position;

    Outgoing(ProtoWriter names, ProtoWriter shared) {
        this.names = names;
        this.shared = shared;
    }

    @Override
    public int available() {
        return names.length() + shared.length() - position;
    }

    @Override
    public int drainTo(OutputStream target) throws IOException {
        int count = available();
        int inNames = Math.min(position, names.length());
        target.write(names.array(), inNames, names.length() - inNames);
        target.write(shared.array(), position - inNames, shared.length() - (position - inNames));
        position += count;
        return count;
    }

    @Override
    public int read(byte[] into, int offset, int length) {
        if (available() == 0) {
            return length == 0 ? 0 : -1;
        }
        ProtoWriter part = position < names.length() ? names : shared;
        int at = part == names ? position : position - names.length();
        int count = Math.min(length, part.length() - at);
        System.arraycopy(part.array(), at, into, offset, count);
        position += count;
        return count;
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }
}
