package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.concurrent.Semaphore;

/** Bounds the open calls of all connections together, and so the memory of requests that are never finished. */
final class CallLimit implements ServerInterceptor {
    private final int limit;
    private final Semaphore places;
    private final Counter refusals;

    CallLimit(int limit, Metrics metrics) {
        this.limit = limit;
        this.places = new Semaphore(limit);
        this.refusals = metrics.counter("sof_grpc_refused_calls_total", "Calls refused because too many were open.");
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        if (!places.tryAcquire()) {
            refusals.increment();
            call.close(Status.RESOURCE_EXHAUSTED.withDescription(limit + " calls already"), new Metadata());
            return new ServerCall.Listener<>() {};
        }
        // A call's context is cancelled however the call ends.
        Context.current().addListener(ended -> places.release(), Runnable::run);
        return next.startCall(call, headers);
    }
}
