package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.platform.rpc.RpcException;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What we ask one server, and how its answers are read. All that is needed is in a validator's minimal API. */
record ClusterQueries(Server server) {
    /** The finalized slot stands still for the first 32 slots of a cluster, and whenever its votes do. */
    private static final List<Object> NEWEST = List.of(Map.of("commitment", "processed"));

    @FunctionalInterface
    interface Server {
        /** False for a null result. */
        boolean call(String method, List<?> params, JsonWalk.Value result) throws IOException, InterruptedException;
    }

    /** Where the server is. The schedule is exact up to that slot's epoch. */
    record Position(long slot, EpochSchedule schedule) {}

    @FunctionalInterface
    private interface Reader<T> {
        T read(JsonWalk json) throws IOException;
    }

    /** Empty if the server does not tell, as a proxy with a list of methods may not. */
    Optional<String> genesisHash() throws IOException, InterruptedException {
        try {
            return demand("getGenesisHash", List.of(), json -> {
                Optional<String> hash = json.isText() ? Optional.of(json.text()) : Optional.empty();
                json.skip();
                return hash;
            });
        } catch (RpcException e) {
            return Optional.empty();
        }
    }

    /** Empty from a validator without {@code --full-rpc-api}. */
    Optional<EpochSchedule> epochSchedule() throws IOException, InterruptedException {
        try {
            return Optional.of(demand("getEpochSchedule", List.of(), json -> {
                JsonWalk.Scalars fields = json.scalars();
                return new EpochSchedule(
                        fields.count("slotsPerEpoch"),
                        fields.count("firstNormalEpoch"),
                        fields.count("firstNormalSlot"));
            }));
        } catch (RpcException e) {
            return Optional.empty();
        }
    }

    /** Works the schedule out, unless it is given. */
    Position position(Optional<EpochSchedule> given) throws IOException, InterruptedException {
        return demand("getEpochInfo", NEWEST, json -> {
            JsonWalk.Scalars info = json.scalars();
            long slot = info.count("absoluteSlot");
            return new Position(
                    slot,
                    given.orElseGet(() -> EpochSchedule.through(
                            info.count("epoch"), slot - info.count("slotIndex"), info.count("slotsInEpoch"))));
        });
    }

    /** Of the epoch that begins at this slot. Empty while the server does not know them. */
    SlotLeaders leaders(long firstSlot, long maxSlots) throws IOException, InterruptedException {
        SlotLeaders.Builder builder = new SlotLeaders.Builder();
        server.call(
                "getLeaderSchedule",
                List.of(firstSlot),
                json -> json.fields(leader -> json.elements(element -> {
                    long index = element.number();
                    if (index < 0 || index >= maxSlots || firstSlot + index < 0) {
                        throw new IllegalArgumentException("a slot outside the epoch");
                    }
                    builder.put(firstSlot + index, leader);
                })));
        return builder.build();
    }

    Map<Pubkey, Long> stakes() throws IOException, InterruptedException {
        return demand("getVoteAccounts", List.of(), json -> {
                    VoteAccounts accounts = new VoteAccounts();
                    accounts.reply(json);
                    return accounts;
                })
                .stakes();
    }

    private <T> T demand(String method, List<?> params, Reader<T> reader) throws IOException, InterruptedException {
        List<T> answer = new ArrayList<>();
        if (!server.call(method, params, json -> answer.add(reader.read(json)))) {
            throw new IOException("no result for " + method);
        }
        return answer.get(0);
    }
}
