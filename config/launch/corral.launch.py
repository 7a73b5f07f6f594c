"""Runs a Corral node for each id: ros2 launch corral corral.launch.py fleet:=lab.yaml id:=f1"""
import os
import shlex

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.substitutions import LaunchConfiguration

# Where colcon puts the command, as seen from this file. Installed by npm, it is on the PATH.
BUILT = os.path.normpath(os.path.join(os.path.dirname(__file__), '../../../lib/corral/corral'))
COMMAND = shlex.quote(BUILT) if os.path.isfile(BUILT) else 'corral'

ARGUMENTS = [
    ('fleet', None, 'The fleet file.'),
    ('id', None, 'The agent to run, or several separated by commas.'),
    ('namespace', '', "One agent's namespace, in place of the fleet file's."),
    ('use_sim_time', 'false', 'Whether ROS time comes from /clock.'),
    ('broker', '', 'An MQTT broker, for the dashboard or the peer link.'),
    ('ros_args', '', 'More ROS arguments, such as "-r cmd_vel:=mux/input".'),
    ('corral', COMMAND, 'The command that runs Corral.'),
]


def nodes(context):
    given = {name: LaunchConfiguration(name).perform(context) for name, _, _ in ARGUMENTS}
    ids = [name.strip() for name in given['id'].split(',') if name.strip()]
    ros_args = shlex.split(given['ros_args'])
    if given['namespace']:
        if len(ids) > 1:
            raise RuntimeError('namespace:= is for one id; use ros2.namespace in the fleet file')
        ros_args += ['-r', '__ns:=/' + given['namespace'].strip('/')]
    if given['use_sim_time'].lower() in ('true', '1'):
        ros_args += ['-p', 'use_sim_time:=true']
    # No shell stands between launch and the node, so signals reach it and it sends zero.
    command = [*shlex.split(given['corral']), 'node', os.path.expanduser(given['fleet'])]
    command += ['--broker', given['broker']] if given['broker'] else []
    rest = ['--ros-args', *ros_args] if ros_args else []
    readable = {'CORRAL_LOG_FORMAT': os.environ.get('CORRAL_LOG_FORMAT', 'text')}
    return [
        ExecuteProcess(
            cmd=[*command, '--id', name, *rest],
            name=f'corral_{name}',
            output='screen',
            additional_env=readable,
        )
        for name in ids
    ]


def generate_launch_description():
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
