package dev.shredmesh.node.feature.leader;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.platform.rpc.RpcReply;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** An RPC server's reply. The first byte says to which question. */
public final class RpcTarget implements FuzzTarget {
    private static final String KEY = TestKeys.cheapSigner(1).pubkey().toString();
    private static final int QUESTIONS = 6;

    @Override
    public List<byte[]> seeds() {
        return Stream.of(
                        "0{\"jsonrpc\":\"2.0\",\"result\":\"" + KEY + "\",\"id\":1}",
                        "0{\"error\":{\"code\":-32601,\"message\":\"Method not found\"}}",
                        "1{\"result\":{\"slotsPerEpoch\":8192,\"firstNormalEpoch\":8,\"firstNormalSlot\":8160}}",
                        "2{\"result\":{\"absoluteSlot\":100,\"epoch\":2,\"slotIndex\":4,\"slotsInEpoch\":128}}",
                        "3{\"result\":{\"" + KEY + "\":[0,1,1023,1024]}}",
                        "4{\"result\":{\"current\":[{\"nodePubkey\":\"" + KEY + "\",\"activatedStake\":1}]}}",
                        "5{\"result\":{\"value\":[null,{\"data\":[\"AA==\",\"base64\"],\"lamports\":1.5e3}]}}")
                .map(text -> text.getBytes(UTF_8))
                .toList();
    }

    @Override
    public boolean run(byte[] input) {
        if (input.length == 0) {
            return false;
        }
        byte[] body = Arrays.copyOfRange(input, 1, input.length);
        ClusterQueries queries =
                new ClusterQueries((method, params, result) -> RpcReply.read(body, method, words -> words, result));
        try {
            switch ((input[0] & 0xFF) % QUESTIONS) {
                case 0 -> queries.genesisHash();
                case 1 -> queries.epochSchedule().ifPresent(schedule -> check(schedule, 10_000));
                case 2 -> {
                    ClusterQueries.Position position = queries.position(Optional.empty());
                    check(position.schedule(), position.slot());
                }
                case 3 -> queries.leaders(8160, 8192);
                case 4 -> queries.stakes();
                default -> queries.server().call("any", List.of(), JsonWalk::tree);
            }
            return true;
        } catch (IOException | InterruptedException refused) {
            return false;
        }
    }

    private static void check(EpochSchedule schedule, long slot) {
        long epoch = schedule.epochOf(slot);
        long index = slot - schedule.firstSlotOf(epoch);
        if (index < 0 || index >= schedule.slotsIn(epoch)) {
            throw new AssertionError(schedule + " has no place for slot " + slot);
        }
    }
}
