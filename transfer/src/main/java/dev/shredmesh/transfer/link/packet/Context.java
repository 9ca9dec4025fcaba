package dev.shredmesh.transfer.link.packet;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.metric.Metrics;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;

/**
 * What every state machine below QUIC is handed, so that a simulation can supply all of it.
 *
 * @param random of tokens and tunnel ids, so unpredictable outside tests
 * @param wallClockMs for grants, which outlive the process
 */
public record Context(
        Signer identity,
        Verifier verifier,
        Loop loop,
        RandomGenerator random,
        LongSupplier wallClockMs,
        Metrics metrics) {}
