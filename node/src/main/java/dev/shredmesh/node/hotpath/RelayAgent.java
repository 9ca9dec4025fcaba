package dev.shredmesh.node.hotpath;

import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.agrona.collections.ArrayUtil;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.IdleStrategy;

/** The duty cycle of the thread that verifies and forwards. Where its datagrams come from depends on the threading. */
final class RelayAgent implements Agent, IdleStrategy {
    /** Long, because arming a timer that is the core's earliest is dear in a virtual machine. */
    static final long LONGEST_SLEEP_NS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final int INJECTED_PER_CYCLE = 64;

    private final Relay relay;
    private final Inlet inlet;
    private final Runnable pin;
    private ShredQueue.Reader[] injected = {};
    private Agent[] guests = {};
    private boolean mayHaveMore = true;

    /** Where the datagrams of the sockets come from. */
    interface Inlet {
        /** Hands what is waiting to the relay, and returns how much that was. */
        int poll();

        /** Returns at once if datagrams wait. */
        void await(long timeoutNs);

        /** From any thread: ends the current wait, or else the next one. */
        void wakeUp();

        /** On the relay thread. */
        default void close() {}
    }

    RelayAgent(Relay relay, Inlet inlet, Runnable pin) {
        this.relay = relay;
        this.inlet = inlet;
        this.pin = pin;
    }

    void addInjected(ShredQueue.Reader reader) {
        injected = ArrayUtil.add(injected, reader);
    }

    void addGuest(Agent guest) {
        guests = ArrayUtil.add(guests, guest);
    }

    @Override
    public void onStart() {
        pin.run();
        Arrays.stream(guests).forEach(Agent::onStart);
    }

    @Override
    public int doWork() throws Exception {
        int received = inlet.poll();
        int other = 0;
        for (ShredQueue.Reader reader : injected) {
            other += reader.poll(INJECTED_PER_CYCLE);
        }
        relay.flush();
        long nowNs = System.nanoTime();
        other += received > 0 ? relay.admission.betweenReads(nowNs) : relay.admission.onIdle(nowNs);
        relay.flush();
        for (Agent guest : guests) {
            other += guest.doWork();
        }
        mayHaveMore = other > 0 || relay.admission.hasPostponed();
        return received + other;
    }

    @Override
    public void onClose() {
        Arrays.stream(guests).forEach(Agent::onClose);
        inlet.close();
    }

    @Override
    public String roleName() {
        return "relay";
    }

    /** Waits after a busy cycle too: the wait returns at once if more has come, and saves a read that finds nothing. */
    @Override
    public void idle(int workCount) {
        idle();
    }

    @Override
    public void idle() {
        inlet.await(mayHaveMore ? 0 : LONGEST_SLEEP_NS);
    }

    @Override
    public void reset() {
        // Every wait is the same.
    }
}
