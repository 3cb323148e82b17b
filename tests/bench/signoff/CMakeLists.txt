memosim_python_test(flow_test.py ${PROJECT_SOURCE_DIR})
memosim_python_test(judges_test.py ${PROJECT_SOURCE_DIR})
