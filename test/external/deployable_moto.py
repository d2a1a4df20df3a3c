"""Serves moto on a free port of 127.0.0.1, with what it lacks for a deployment of picket filled in.

Usage: deployable_moto.py LAMBDA_URL
"""

import base64
import json
import socket
import sys
import urllib.request

from moto import server, settings
from moto.awslambda.models import LambdaFunction
from moto.cloudformation.models import ChangeSet
from moto.core.common_models import CloudFormationModel
from moto.s3.models import FakeBucket
from moto.sqs.models import Queue

with socket.create_server(("127.0.0.1", 0)) as free:
    port = free.getsockname()[1]

# moto would ask Docker for its own address, and give out queue URLs under amazonaws.com.
settings.moto_server_host = lambda: "http://127.0.0.1"
Queue.physical_resource_id = property(lambda queue: f"http://127.0.0.1:{port}/{queue.account_id}/{queue.name}")


def hand_over(function, event=None):
    """Gives an invocation to lambda.ts in place of Docker, with the code and settings that were deployed."""
    invocation = {
        "name": function.function_name,
        "runtime": function.run_time,
        "handler": function.handler,
        "memoryMb": function.memory_size,
        "timeoutSeconds": int(function.timeout),
        "variables": function.environment_vars,
        "zip": base64.b64encode(function.code_bytes).decode(),
        "event": event,
    }
    urllib.request.urlopen(sys.argv[1], json.dumps(invocation).encode()).close()
    return "{}", False, ""


LambdaFunction._invoke_lambda = hand_over

create_bucket = FakeBucket.create_from_cloudformation_json


def create_versioned_bucket(name, resource, *args, **kwargs):
    """moto leaves out the template's VersioningConfiguration."""
    bucket = create_bucket(name, resource, *args, **kwargs)
    bucket.versioning_status = resource.get("Properties", {}).get("VersioningConfiguration", {}).get("Status")
    return bucket


FakeBucket.create_from_cloudformation_json = create_versioned_bucket

apply_changes = ChangeSet.apply


def apply_with_outputs(change_set):
    """moto leaves a stack that was made by a change set without its outputs."""
    apply_changes(change_set)
    stack = change_set.stack
    stack.template_dict = change_set.template_dict
    stack.output_map = stack._create_output_map()


ChangeSet.apply = apply_with_outputs


class NamedAlarm(CloudFormationModel):
    """moto makes no alarms from a template. This one does nothing but give the dashboard an ARN to refer to."""

    __module__ = "moto.cloudwatch.models"  # moto files a model under the service that its module names.

    def __init__(self, name, arn):
        self.physical_resource_id = name
        self.arn = arn

    @staticmethod
    def cloudformation_type():
        return "AWS::CloudWatch::Alarm"

    @staticmethod
    def cloudformation_name_type():
        return "AlarmName"

    @classmethod
    def create_from_cloudformation_json(cls, name, _resource, account_id, region, **_):
        return cls(name, f"arn:aws:cloudwatch:{region}:{account_id}:alarm:{name}")

    @classmethod
    def has_cfn_attr(cls, attr):
        return attr == "Arn"

    def get_cfn_attribute(self, _attr):
        return self.arn


server.main(["--host", "127.0.0.1", "--port", str(port)])
