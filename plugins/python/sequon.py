#!/usr/bin/python3
"""A peptide scorer plugin that counts N-glycosylation sequons (N, not P, S or T).

It needs grpcio, protobuf and plugin.proto, and nothing else of pepfleet's.
Generate plugin_pb2.py beside it first:

    protoc -I sdk/pluginv1 --python_out=plugins/python plugin.proto
"""

import os
import re
import sys
from concurrent import futures

import grpc
import plugin_pb2 as pb

SEQUON = re.compile(rb"N(?=[^P][ST])")


def describe(request, context):
    return pb.Description(
        name="sequon", version="1.0.0", summary="the number of N-glycosylation sequons", columns=["sequons"]
    )


def configure(request, context):
    return pb.ConfigureResponse()


def score_peptides(batch, context):
    residues, after = batch.residues, batch.after
    start = 0
    values = []
    for i, length in enumerate(batch.lengths):
        # With the next residue, so that the N of NK|S counts.
        values.append(len(SEQUON.findall(residues[start:start + length] + after[i:i + 1])))
        start += length
    return pb.Scores(values=values)


def method(function, request, response):
    return grpc.unary_unary_rpc_method_handler(function, request.FromString, response.SerializeToString)


def main():
    if os.environ.get("PEPFLEET_PLUGIN") != "protocol":
        sys.exit("This is a plugin. Try: pepfleet plugins check " + sys.argv[0])
    methods = {
        "Describe": method(describe, pb.DescribeRequest, pb.Description),
        "Configure": method(configure, pb.ConfigureRequest, pb.ConfigureResponse),
        "ScorePeptides": method(score_peptides, pb.PeptideBatch, pb.Scores),
    }
    server = grpc.server(
        futures.ThreadPoolExecutor(max_workers=1),
        handlers=[grpc.method_handlers_generic_handler("pepfleet.plugin.v1.Plugin", methods)],
        options=[("grpc.max_receive_message_length", -1)],
    )
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_insecure_port("unix:" + socket)
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdin.read()  # ends when pepfleet does
    os._exit(0)


if __name__ == "__main__":
    main()
