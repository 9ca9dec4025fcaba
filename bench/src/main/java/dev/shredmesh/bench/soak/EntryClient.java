package dev.shredmesh.bench.soak;

import dev.shredmesh.node.grpc.jito.Entry;
import dev.shredmesh.node.grpc.jito.ShredstreamProxyGrpc;
import dev.shredmesh.node.grpc.jito.SubscribeEntriesRequest;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.StreamObserver;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicLong;

/** A gRPC subscriber that counts entry batches until it is closed. */
final class EntryClient implements StreamObserver<Entry>, AutoCloseable {
    private final ManagedChannel channel;
    private final AtomicLong batches;

    EntryClient(InetSocketAddress server, AtomicLong batches) {
        this.batches = batches;
        this.channel = NettyChannelBuilder.forAddress(server)
                .usePlaintext()
                .directExecutor()
                .build();
        ShredstreamProxyGrpc.newStub(channel).subscribeEntries(SubscribeEntriesRequest.getDefaultInstance(), this);
    }

    @Override
    public void onNext(Entry entry) {
        batches.incrementAndGet();
    }

    @Override
    public void onError(Throwable error) {
        if (!channel.isShutdown()) {
            System.out.println("The gRPC stream ended: " + error.getMessage());
        }
    }

    @Override
    public void onCompleted() {
        System.out.println("The gRPC stream ended.");
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
