# libprotobuf reads the schema at run time here, so that none of its generated code meets ours.
glw_add_tests(format_tests glw_evidence protobuf::libprotobuf)
target_compile_definitions(format_tests PRIVATE SCHEMA="${GLWITNESS_GENERATED}/format/trace.proto.set")
