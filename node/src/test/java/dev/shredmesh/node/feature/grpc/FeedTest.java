package dev.shredmesh.node.feature.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.UnsafeByteOperations;
import dev.shredmesh.node.grpc.jito.Entry;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

class FeedTest {
    private static final int BACKLOG_BYTES = 100_000;

    private final Feed<Entry> feed =
            new Feed<>("entries", Entry.parser(), 8, BACKLOG_BYTES, new Semaphore(8), new Metrics());
    private final byte[] borrowed = new byte[10_000];

    @Test
    void clientsThatLagShareOneCopyAndCatchUpInOrder() {
        Client first = new Client();
        Client second = new Client();
        publish(5);

        first.becomeReady();
        second.becomeReady();

        assertThat(first.received)
                .extracting(entry -> (int) entry.getEntries().byteAt(0))
                .containsExactly(0, 1, 2, 3, 4);
        assertThat(second.received.get(0)).isSameAs(first.received.get(0));
    }

    @Test
    void aClientFurtherBehindThanTheBacklogIsCutOffAndHoldsNothing() {
        Client stalled = new Client();
        Client reading = new Client();
        reading.becomeReady();

        publish(12);
        stalled.becomeReady();

        assertThat(stalled.status.getCode()).isEqualTo(Status.Code.RESOURCE_EXHAUSTED);
        assertThat(stalled.received).isEmpty();
        assertThat(reading.received).hasSize(12);
        assertThat(feed.subscriberCount()).isEqualTo(1);
    }

    @Test
    void aGapInTheNodeEndsTheStreamAndIsNeverSilent() {
        Client client = new Client();

        feed.onGap();

        assertThat(client.status.getCode()).isEqualTo(Status.Code.DATA_LOSS);
    }

    private void publish(int count) {
        for (int i = 0; i < count; i++) {
            borrowed[0] = (byte) i;
            feed.publish(
                    Entry.newBuilder()
                            .setEntries(UnsafeByteOperations.unsafeWrap(borrowed))
                            .build(),
                    interest -> true);
        }
    }

    private final class Client extends ServerCall<String, Entry> {
        final List<Entry> received = new ArrayList<>();
        final Listener<String> listener =
                feed.<String>newHandler(request -> Interest.ALL).startCall(this, new Metadata());
        Status status;
        boolean isReady;

        Client() {
            listener.onMessage("");
        }

        void becomeReady() {
            isReady = true;
            listener.onReady();
        }

        @Override
        public boolean isReady() {
            return isReady;
        }

        @Override
        public void sendMessage(Entry message) {
            received.add(message);
        }

        @Override
        public void close(Status status, Metadata trailers) {
            this.status = status;
        }

        @Override
        public void request(int messages) {}

        @Override
        public void sendHeaders(Metadata headers) {}

        @Override
        public boolean isCancelled() {
            return false;
        }

        @Override
        public MethodDescriptor<String, Entry> getMethodDescriptor() {
            throw new UnsupportedOperationException();
        }
    }
}
