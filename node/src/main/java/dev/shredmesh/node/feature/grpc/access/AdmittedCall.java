package dev.shredmesh.node.feature.grpc.access;

import io.grpc.ForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** A call that was let in. Another thread may end it at any time, after which what its service does is dropped. */
final class AdmittedCall<Q, R> extends ForwardingServerCall.SimpleForwardingServerCall<Q, R> {
    /** Null if the server asked for none when the call began. */
    final Tokens.@Nullable Token token;

    private final LongAdder messages;
    private boolean isClosed;

    AdmittedCall(ServerCall<Q, R> call, Tokens.@Nullable Token token, LongAdder messages) {
        super(call);
        this.token = token;
        this.messages = messages;
    }

    @Override
    public synchronized void sendHeaders(Metadata headers) {
        if (!isClosed) {
            super.sendHeaders(headers);
        }
    }

    @Override
    public synchronized void sendMessage(R message) {
        if (!isClosed) {
            messages.increment();
            super.sendMessage(message);
        }
    }

    @Override
    public synchronized void close(Status status, Metadata trailers) {
        if (!isClosed) {
            isClosed = true;
            super.close(status, trailers);
        }
    }
}
