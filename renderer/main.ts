import './no-eval';
import '@fontsource-variable/inter';
import { mount } from 'svelte';
import App from './App.svelte';
import { openBridge } from './bridge/bridge';
import { LabStore } from './bridge/lab-store.svelte';
import './theme.css';

mount(App, { target: document.body, props: { lab: new LabStore(openBridge()) } });
