package dev.shredmesh.node.hotpath;

/** The relay thread reads the sockets itself: no copy, and no wake-up between threads. */
final class SharedInlet implements RelayAgent.Inlet {
    private final Receiver receiver;
    private final ShredQueue.RecordHandler relay;
    private final Runnable flush;

    SharedInlet(Receiver receiver, ShredQueue.RecordHandler relay, Runnable flush) {
        this.flush = flush;
        this.receiver = receiver;
        this.relay = relay;
    }

    @Override
    public int poll() {
        return receiver.poll(relay, flush);
    }

    @Override
    public void await(long timeoutNs) {
        receiver.await(timeoutNs);
    }

    @Override
    public void wakeUp() {
        receiver.wakeUp();
    }

    @Override
    public void close() {
        receiver.close();
    }
}
