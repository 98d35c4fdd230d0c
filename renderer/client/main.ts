import { mount } from 'svelte';
import '../theme.css';
import Client from './Client.svelte';

mount(Client, { target: document.body });
